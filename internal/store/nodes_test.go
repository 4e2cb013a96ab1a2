package store_test

import (
	"cmp"
	"fmt"
	"testing"

	"twinscp/internal/multisim/number"
	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/store"
	"twinscp/internal/testenv"
)

func TestNoTwoNodesOrRunsShareAnIDPrefix(t *testing.T) {
	t.Parallel()
	onBoth(t, func(t *testing.T, s *store.Store) {
		var holders [256]number.E164
		start := func(i int) {
			node := number.E164(fmt.Sprint(999000 + i))
			prefix, err := s.TakeIDPrefix(t.Context(), node)
			Must(t, err)
			Equal(t, holders[prefix], "")
			for p := range holders {
				if holders[p] == node {
					holders[p] = ""
				}
			}
			holders[prefix] = node
		}
		for i := range store.MaxNodes {
			start(i)
			start(i / 2) // again
		}
		_, err := s.TakeIDPrefix(t.Context(), "998")
		ErrorContains(t, err, "255 global titles", "twinscp:{directory}:id-prefixes")
	})
}

func TestABorrowedPrefixIsNobodyElses(t *testing.T) {
	s, titles := open(t, testenv.NewRedis(t).Start().URL()), []number.E164{"9991", "9992", "9993"}
	holders := map[byte]number.E164{}
	take := func(node number.E164) {
		prefix, err := s.TakeIDPrefix(t.Context(), node)
		Must(t, err)
		Equal(t, holders[prefix], "")
		holders[prefix] = "taken"
	}
	for _, node := range titles {
		take(node)
	}
	for range 100 {
		for _, node := range append(titles, "9990") {
			prefix, err := s.BorrowIDPrefix(t.Context(), node)
			Must(t, err)
			Equal(t, cmp.Or(holders[prefix], node), node)
			holders[prefix] = node
		}
	}
	for range 10 { // as when writes work again, before the borrowers have noticed
		for _, node := range titles {
			take(node)
		}
	}
}
