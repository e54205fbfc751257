package layers

import (
	"fmt"
	"os"
	"time"
)

var tracing, began = os.Getenv("LT") != "", time.Now()

func trace(f string, a ...any) {
	if tracing {
		fmt.Fprintf(os.Stderr, "%.3f ", time.Since(began).Seconds())
		fmt.Fprintf(os.Stderr, f, a...)
	}
}

func K(n string, d float64) float64 {
	if s := os.Getenv(n); s != "" {
		fmt.Sscan(s, &d)
	}
	return d
}
