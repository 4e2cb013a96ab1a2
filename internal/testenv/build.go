package testenv

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

// Brief is the environment for a Go program that ends within moments. Its garbage collector and idle threads would take a third of its time.
func Brief() []string { return []string{"GOGC=800", "GOMAXPROCS=1"} }

// InModule returns a command that compiles as twinscp ships, whatever flags the tests run with.
func InModule(dir, name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...) //nolint:noctx // TestMain has none
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "CGO_ENABLED=0", "GOFLAGS=-buildvcs=false")
	return cmd
}

// Build puts the twinscp of a module in a new folder. It is for TestMain, and panics if it cannot.
func Build(module string) (binary string, remove func()) {
	dir, err := os.MkdirTemp("", "twinscp-test")
	if err != nil {
		panic(err)
	}
	binary, remove = filepath.Join(dir, "twinscp"), func() { _ = os.RemoveAll(dir) }
	// go run keeps what it has linked in the build cache, and go build does not.
	if out, err := InModule(module, "go", "run", "-exec", "cp", "./cmd/twinscp", binary).CombinedOutput(); err != nil {
		remove()
		panic(fmt.Sprintf("%v\n%s", err, out))
	}
	return binary, remove
}
