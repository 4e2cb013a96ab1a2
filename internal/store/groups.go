package store

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/redis/go-redis/v9"

	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/subscriber"
)

// The directory is one slot, so that one script can keep a number out of two groups.
var (
	directory = slot("directory")
	groups    = table{directory + "groups", directory + "feed"}
	ownersKey = directory + "owners"
	importKey = directory + "import"
)

// ConflictError is a number or IMSI that another group has.
type ConflictError struct {
	Group    number.E164
	Identity string
	Owner    number.E164
}

func (e *ConflictError) Error() string {
	return fmt.Sprintf("group %s: %s is already in group %s", e.Group, e.Identity, e.Owner)
}

// ARGV has the lock of the import that this belongs to, if any, the audit entry, and then three strings for
// each group: its number, the value that it must have now, and its new value. An empty value is no group.
// The reply has one line for each: "written", "stale", "removed" for its table, or an identity and its owner.
//
// An import has checked everything under its lock, and may move a SIM to a group that comes earlier in the file.
var writeGroups = newEdit(luaPublish + luaLog + `
local groups, feed, owners, work, import, audit, tables, removed = unpack(KEYS)
if (redis.call('GET', import) or '') ~= ARGV[1] then return 'importing' end
local importing = ARGV[1] ~= ''
local function identities(value)
	if value == '' then return {} end
	local group = cjson.decode(value)
	local all = {'number:' .. group.number}
	for _, sim in ipairs(group.sims) do
		all[#all + 1] = 'number:' .. sim.msisdn
		all[#all + 1] = 'imsi:' .. sim.imsi
	end
	return all
end
local function write(number, expected, value)
	local old, claims = redis.call('HGET', groups, number) or '', identities(value)
	if not importing then
		if old ~= expected then return 'stale' end
		local uses = value ~= '' and cjson.decode(value).table
		if uses and redis.call('HEXISTS', tables, uses) < redis.call('HEXISTS', removed, uses) then return 'removed' end
		for _, identity in ipairs(claims) do
			local owner = redis.call('HGET', owners, identity)
			if owner and owner ~= number then return identity .. ' ' .. owner end
		end
	end
	redis.call('XADD', work, 'MAXLEN', '~', 10000000, '*', 'group', number)
	for _, identity in ipairs(identities(old)) do
		if redis.call('HGET', owners, identity) == number then redis.call('HDEL', owners, identity) end
	end
	local fields = {}
	for i, identity in ipairs(claims) do fields[2 * i - 1], fields[2 * i] = identity, number end
	if #fields > 0 then redis.call('HSET', owners, unpack(fields)) end
	publish(groups, feed, number, value)
	return 'written'
end
local replies, entry, written = {}, ARGV[2], false
for i = 3, #ARGV, 3 do
	replies[#replies + 1] = write(unpack(ARGV, i, i + 2))
	written = written or replies[#replies] == 'written'
	if written and entry ~= '' then log(audit, entry); entry = '' end
end
return table.concat(replies, '\n'), written`)

// batchSize keeps each script to a few milliseconds, since Redis does nothing else meanwhile.
const batchSize = 200

var errImporting = &StaleError{"an import of subscribers is running, or a backup or a restore: try again when it has finished"}

// edit turns one group into another. Either may be nil.
type edit struct{ from, to *subscriber.Group }

func (e edit) number() number.E164 { return cmp.Or(e.to, e.from).Number }

// write returns the outcome of each edit. The entry, unless it is nil, is logged if any is made.
func (s *Store) write(ctx context.Context, lock string, entry *Entry, edits []edit) ([]error, error) {
	args := []string{lock, encode(entry)}
	for _, e := range edits {
		args = append(args, string(e.number()), encode(e.from), encode(e.to))
	}
	lines, err := s.run(ctx, writeGroups, []string{groups.hash, groups.feed, ownersKey, bulkStream, importKey, logKey, tables.hash, removedKey}, args...)
	if err != nil {
		return nil, err
	} else if lines == "importing" {
		return nil, errImporting
	}
	replies := strings.Split(lines, "\n")
	outcomes := make([]error, len(replies))
	for i, reply := range replies {
		e := edits[i]
		switch identity, owner, conflict := strings.Cut(reply, " "); {
		case conflict:
			outcomes[i] = &ConflictError{e.number(), strings.Replace(identity, ":", " ", 1), number.E164(owner)}
		case reply == "removed":
			outcomes[i] = &StaleError{fmt.Sprintf("group %s names the table %q, which has been removed", e.number(), e.to.Table)}
		case reply == "stale" && e.from == nil:
			outcomes[i] = &StaleError{fmt.Sprintf("group %s exists already", e.number())}
		case reply == "stale":
			outcomes[i] = &StaleError{fmt.Sprintf("somebody else has just changed group %s", e.number())}
		}
	}
	return outcomes, nil
}

// encode returns the JSON of a plain value, or "" for nil.
func encode[T subscriber.Group | Entry | importMark](v *T) string {
	if v == nil {
		return ""
	}
	text, _ := json.Marshal(v) // none of these types can fail
	return string(text)
}

// AddGroups stores the groups that the store lacks, each with the work of its first copy.
// It changes no group that is there, and skips one that would take from another.
func (s *Store) AddGroups(ctx context.Context, author string, all []subscriber.Group) (added int, skipped []*ConflictError, err error) {
	entry := &Entry{Author: author, Action: "add groups", Subject: "subscribers", Detail: fmt.Sprintf("those of %d that the store lacked", len(all))}
	for batch := range slices.Chunk(all, batchSize) {
		outcomes, err := s.write(ctx, "", entry, replacements(batch))
		if err != nil {
			return added, skipped, err
		}
		for _, outcome := range outcomes {
			if conflict, ok := errors.AsType[*ConflictError](outcome); ok {
				skipped = append(skipped, conflict)
			} else if outcome == nil {
				added, entry = added+1, nil
			}
		}
	}
	return added, skipped, nil
}

func replacements(batch []subscriber.Group) []edit {
	edits := make([]edit, len(batch))
	for i := range batch {
		edits[i].to = &batch[i]
	}
	return edits
}

// ChangeGroup adds a group if from is nil, removes it if to is nil, and otherwise replaces it, provided that it still is from.
func (s *Store) ChangeGroup(ctx context.Context, from, to *subscriber.Group, entry Entry) error {
	outcomes, err := s.write(ctx, "", &entry, []edit{{from, to}})
	if err != nil {
		return err
	}
	return outcomes[0]
}

// Group reads one group from Redis. It is nil if there is none. Sync reads it before each write, and so writes to no emptied store.
func (s *Store) Group(ctx context.Context, shared number.E164) (*subscriber.Group, error) {
	pipe := whole(s.client).Pipeline()
	group, epoch := pipe.HGet(ctx, groups.hash, string(shared)), pipe.Get(ctx, epochKey)
	_, _ = pipe.Exec(ctx) // each read has its own error
	if err := s.checkEpoch(epoch); err != nil {
		return nil, err
	}
	value, err := group.Result()
	if err == nil && s.observed != nil {
		err = s.observed.RefreshDirectory(ctx)
	}
	if errors.Is(err, redis.Nil) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return decodeGroup(value)
}

func decodeGroup(value string) (*subscriber.Group, error) {
	g, err := subscriber.DecodeGroup(value)
	if err != nil {
		return nil, err
	}
	return g, g.Check()
}
