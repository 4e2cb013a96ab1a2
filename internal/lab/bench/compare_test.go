package bench

import (
	"testing"

	. "twinscp/internal/ss7/ss7test"
)

func TestTheRatioIsTheMedianOfTheRounds(t *testing.T) {
	runs := func(seconds ...float64) (all []*Report) {
		for _, s := range seconds {
			all = append(all, &Report{StartSeconds: s})
		}
		return all
	}
	Equal(t, figuresOf(runs(1, 8, 3), runs(4, 16, 3)), []Figure{{Name: "seconds to start", This: 3, Other: 4, Ratio: 0.5, Lowest: 0.25, Highest: 1}})
	Equal(t, figuresOf(runs(1, 3), runs(4, 4))[0].Ratio, 0.5)
}
