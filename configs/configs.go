// Package configs embeds the samples that ship inside the binary.
package configs

import "embed"

// Files holds the built-in decision tables, the sample subscribers, the configuration that `twinscp init` writes, and the lab's scenarios.
//
//go:embed tables/*.csv subscribers.csv starter.yaml scenarios/*.yaml
var Files embed.FS
