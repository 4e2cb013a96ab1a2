package config

import (
	"os"
	"path/filepath"
	"strings"
)

// SecretsFolder lies beside the configuration file. The unit's LoadCredential gives the node a copy of each file in it.
const SecretsFolder = "secrets"

const credentialsVariable = "CREDENTIALS_DIRECTORY"

// GetsCredentials reports whether systemd has started the process with a folder of credentials, even an empty one.
func GetsCredentials() bool { return os.Getenv(credentialsVariable) != "" }

// HasCredentials reports whether there is any file in that folder.
func HasCredentials() bool {
	files, _ := os.ReadDir(os.Getenv(credentialsVariable)) // no folder, no files
	return len(files) > 0
}

// credential returns systemd's copy of a file in the folder of secrets, and any other path as it is.
// So one configuration serves both the service, which cannot read that folder, and root, who has no copies.
func credential(dir, path string) string {
	below, err := filepath.Rel(dir, path)
	if err != nil || !GetsCredentials() || !strings.HasPrefix(below, SecretsFolder+"/") {
		return path
	}
	copied := filepath.Join(os.Getenv(credentialsVariable), strings.ReplaceAll(below, "/", "_")) // as systemd names it
	if _, err := os.Stat(copied); err != nil {
		return path
	}
	return copied
}
