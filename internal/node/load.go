package node

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"path"
	"strings"
	"sync"
	"time"

	"twinscp/configs"
	"twinscp/internal/loop"
	"twinscp/internal/multisim/subscriber"
	"twinscp/internal/node/config"
	"twinscp/internal/sheet"
	"twinscp/internal/steering"
	"twinscp/internal/store"
	"twinscp/rules"
)

// BuiltInTables returns the decision tables that ship in the binary, by name.
func BuiltInTables() (map[string]*rules.Table, error) {
	tables, err := builtInTables()
	return maps.Clone(tables), err
}

// builtInTables reads them once, since the lab starts a node for each scenario. A table never changes.
var builtInTables = sync.OnceValues(func() (map[string]*rules.Table, error) {
	names, err := fs.Glob(configs.Files, "tables/*.csv")
	if err != nil {
		return nil, err
	}
	tables := map[string]*rules.Table{}
	for _, name := range names {
		f, err := configs.Files.Open(name)
		if err != nil {
			return nil, err
		}
		if tables[strings.TrimSuffix(path.Base(name), ".csv")], err = rules.Read(f); err != nil {
			return nil, err
		}
	}
	return tables, nil
})

// seed is what a node adds to the store at its start, where the store lacks it.
type seed struct {
	tables   map[string]*rules.Table
	groups   []subscriber.Group
	notes    []string // on the subscriber file
	steering map[string][][]string
}

func readSeed(c config.Config) (s seed, err error) {
	if s.tables, err = BuiltInTables(); err != nil {
		return s, err
	}
	for name, file := range c.Tables {
		if s.tables[name], err = sheet.ReadFile(file, rules.Read); err != nil {
			return s, err
		}
	}
	s.steering = map[string][][]string{}
	for name, file := range c.Steering.Tables {
		if s.steering[name], err = sheet.ReadFile(file, func(r io.Reader) ([][]string, error) { return new(steering.Tables).Read(name, r) }); err != nil {
			return s, err
		}
	}
	if c.Subscribers == "" {
		return s, nil
	}
	file, err := sheet.ReadFile(c.Subscribers, func(r io.Reader) (*subscriber.File, error) { return subscriber.Read(r, c.Node.Plan()) })
	if err == nil {
		s.groups, s.notes = file.Groups, file.Notes
	}
	return s, err
}

var errSeed = errors.New("the subscriber file does not suit the tables")

// lasting reports whether trying again cannot help.
func lasting(err error) bool {
	return errors.Is(err, store.ErrFormat) || errors.Is(err, store.ErrTooManyNodes) || errors.Is(err, errSeed)
}

func restoring(err error) bool {
	_, refused := errors.AsType[*store.RestoringError](err)
	return refused
}

// load fills the mirror and the table of presence, trying again until the store answers. If the store takes no writes, or has an unfinished restore, it returns the seed, to be added later.
func (n *Node) load(ctx context.Context, s seed, progress func(string)) (unsown *seed, err error) {
	for {
		if unsown, err = nil, n.store.Prepare(ctx); err == nil {
			progress("reading the store")
			err = n.sow(ctx, s)
		}
		if store.Refused(err) {
			n.Faults.Report(store.FaultCannotWrite, fmt.Errorf("the node starts with what the store has, and adds its own tables and groups later: %w", err))
			unsown, err = &s, n.loadWithoutWriting(ctx)
		} else if restoring(err) {
			unsown, err = &s, n.mirror.Refresh(ctx)
		}
		if err == nil {
			err = n.sharer.Load(ctx)
		}
		if err == nil && unsown != nil {
			if r, err := n.store.UnfinishedRestore(ctx); err == nil && r != nil {
				n.log.Warn("the node starts with only a part of the data, and adds its own tables and groups after the restore", "reason", r.String())
			}
		}
		if err == nil || lasting(err) {
			return unsown, err
		}
		n.Faults.Report(store.FaultAway, fmt.Errorf("the links stay down until the store answers: %w", err))
		progress("waiting for the store: " + err.Error())
		if !loop.Pause(ctx, 500*time.Millisecond, nil) {
			return nil, errors.Join(ctx.Err(), err)
		}
	}
}

func (n *Node) loadWithoutWriting(ctx context.Context) error {
	prefix, err := n.store.BorrowIDPrefix(ctx, n.stack.Title())
	if err != nil {
		return err
	}
	n.loop.Do(func() { n.stack.SetIDPrefix(prefix) })
	return n.mirror.Refresh(ctx)
}

// sow does all the writing of a start, and brings the mirror up to date.
func (n *Node) sow(ctx context.Context, s seed) error {
	prefix, err := n.store.TakeIDPrefix(ctx, n.stack.Title())
	if err != nil {
		return err
	}
	n.loop.Do(func() { n.stack.SetIDPrefix(prefix) })
	const author, comment = store.SeedAuthor, store.SeedComment
	failed := func(_ *store.Version, err error) error {
		if _, present := errors.AsType[*store.StaleError](err); present && !restoring(err) {
			return nil
		}
		return err
	}
	for name, table := range s.tables {
		if err := failed(n.store.Seed(ctx, name, table, author, comment)); err != nil {
			return err
		}
	}
	for name, records := range s.steering {
		if err := failed(n.store.PublishSteering(ctx, name, 0, records, author, comment)); err != nil {
			return err
		}
	}
	if err := n.mirror.Refresh(ctx); err != nil {
		return err
	}
	var missing []subscriber.Group
	for _, g := range s.groups {
		if n.mirror.Group(g.Number) != nil {
			continue
		}
		table, _ := n.mirror.Table(g.TableName())
		if table == nil {
			if removal, err := n.store.Removal(ctx, g.TableName()); err != nil {
				return err
			} else if removal != nil {
				n.log.Warn("a group of the subscriber file was not added, since its table has been removed", "group", g.Number, "table", g.TableName())
				continue
			}
		}
		if err := g.CheckTable(table); err != nil {
			return fmt.Errorf("%w: %w", errSeed, err)
		}
		missing = append(missing, g)
	}
	added, skipped, err := n.store.AddGroups(ctx, author, missing)
	if err != nil {
		return err
	}
	for _, conflict := range skipped {
		n.log.Warn("a group of the subscriber file was not added", "error", conflict)
	}
	if added > 0 {
		n.log.Info("added groups to the store", "count", added)
	}
	return n.mirror.Refresh(ctx)
}
