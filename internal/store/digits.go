package store

import "strconv"

// keyOf makes a key of a number or an IMSI. A leading 1 keeps its zeros. Anything else is 0, under which nothing is kept.
func keyOf[T ~string](text T) uint64 {
	const fits = 18
	key := uint64(1)
	for i := range len(text) {
		if text[i]-'0' > 9 || i == fits {
			return 0
		}
		key = 10*key + uint64(text[i]-'0')
	}
	return key
}

// digitsOf is the reverse of keyOf.
func digitsOf(key uint64) string { return strconv.FormatUint(key, 10)[1:] }
