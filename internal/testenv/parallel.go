package testenv

import (
	"flag"
	"strconv"
)

// waitersPerCore is how many tests that mostly wait may share a core. Their timers then still hold on a busy machine, with the race detector.
const waitersPerCore = 3

// SetParallel is for TestMain. It takes -parallel as the number of cores, and lets as many tests run at once as limit says.
func SetParallel(limit func(cores int) int) {
	flag.Parse()
	parallel := flag.Lookup("test.parallel").Value
	cores, err := strconv.Atoi(parallel.String())
	if err != nil || cores < 1 || parallel.Set(strconv.Itoa(limit(cores))) != nil {
		panic("-parallel must be a positive number")
	}
}

// MostlyWaiting is the limit for a package whose tests spend their time on timers.
func MostlyWaiting(cores int) int { return waitersPerCore * cores }
