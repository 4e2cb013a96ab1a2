package promises

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/testenv"
)

// printedBy has the command that wrote each file of a fixture, by the file's name without its extension.
// A JSON file is what the command prints, and a CSV or xlsx file what it exports.
var printedBy = map[string]string{
	`audit`: "audit", `calls`: "calls list", `call-(\w+)`: "calls show $1",
	`subscribers`: "subscribers list", `group-(\d+)`: "subscribers show $1",
	`tables`: "rules list", `history-(.+)`: "rules history $1", `table-(.+)-(\d+)`: "rules show $1 --version $2",
	`steering`: "steering list", `steering-history-(\w+)`: "steering history $1", `steering-(\w+)-(\d+)`: "steering show $1 --version $2",
}

func commandOf(t *testing.T, file string) []string {
	name := strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))
	for pattern, command := range printedBy {
		if re := regexp.MustCompile("^" + pattern + "$"); re.MatchString(name) {
			args := strings.Fields(re.ReplaceAllString(name, command))
			if filepath.Ext(file) == ".json" {
				return append(args, "--json")
			}
			return slices.Replace(args, 1, 2, "export")
		}
	}
	t.Fatalf("no command is known to write %s", file)
	return nil
}

// contents returns each value of a JSON document by its path, or each cell of a CSV file by its row and heading.
func contents(name, text string) facts {
	f := facts{}
	if document := any(nil); json.Unmarshal([]byte(text), &document) == nil {
		leaves("", document, func(path string, leaf any) { f.add(name+" "+path, fmt.Sprint(leaf)) })
		return f
	}
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(rows) < 2 {
		return facts{name: {text}}
	}
	for i, row := range rows[1:] {
		for j, cell := range row {
			f.add(fmt.Sprintf("%s row %d %s", name, i+1, rows[0][j]), cell)
		}
	}
	return f
}

// afterLastEntry returns the cursor from which a log is listed as it was. A node's start may add to it, as it does for a new built-in table.
func afterLastEntry(t *testing.T, log string) string {
	var page struct{ Entries []struct{ ID string } }
	Must(t, json.Unmarshal([]byte(log), &page))
	var millis, sequence int64
	_, err := fmt.Sscanf(page.Entries[0].ID, "%d-%d", &millis, &sequence)
	Must(t, err)
	return fmt.Sprintf("%d-%d", millis, sequence+1)
}

// rejuvenate moves the records' index in time, so that the newest record is of now and none has aged out.
const rejuvenate = `EVAL "local all, newest = redis.call('ZRANGE', KEYS[1], 0, -1), 0 ` +
	`for _, m in ipairs(all) do newest = math.max(newest, m:match('|(%d+)|')) end ` +
	`local shift = redis.call('TIME')[1] * 1e6 - newest redis.call('DEL', KEYS[1]) ` +
	`for _, m in ipairs(all) do redis.call('ZADD', KEYS[1], 0, (m:gsub('|(%d+)|', function(at) return string.format('|%017.0f|', at + shift) end))) end ` +
	`return 'done'" 1 twinscp:{trace}:index`

// open starts a node on a copy of a fixture's store, and lists what differs from the files beside it.
func open(t *testing.T, p program, fixture string) (n node, lost []string) {
	dir := t.TempDir()
	write(t, dir, "dump.rdb", read(t, fixture+"/dump.rdb"))
	redis := testenv.NewRedis(t, "--dir", dir, "--appendonly", "no").Start()
	Equal(t, redis.Command(rejuvenate), "$4")
	n = startNode(t, p, redis.URL())
	files, err := filepath.Glob(fixture + "/*.[cjx]*")
	Must(t, err)
	for _, file := range files {
		name, args := filepath.Base(file), commandOf(t, file)
		if name == "audit.json" {
			args = append(args, "--cursor", afterLastEntry(t, read(t, file)))
		}
		now := n.run(t, args...)
		if filepath.Ext(file) != ".xlsx" {
			lost = append(lost, contents(name, read(t, file)).lostIn(contents(name, now))...)
		}
		switch { // an exported file still reads as what the store holds
		case filepath.Ext(file) == ".json":
		case args[0] == "steering":
			if changes := n.run(t, "steering", "import", args[2], file, "--dry-run", "--json"); !strings.Contains(changes, `"added":[],"removed":[]`) {
				lost = append(lost, name+" read again: "+changes)
			}
		default:
			lost = append(lost, contents(name+" read again,", now).lostIn(contents(name+" read again,", p.run(t, args[0], "check", file)))...)
		}
	}
	return n, lost
}

// resume lists what a node forgets of the things that fill left unfinished.
func (n node) resume(t *testing.T) (lost []string) {
	expect := func(path, part string) {
		lost = append(lost, contents(path, part).lostIn(contents(path, testenv.Fetch(t, n.url+"/api/v1/"+path)))...)
	}
	idle := write(t, t.TempDir(), "idle.yaml", "about: Nothing happens to the stored groups.\nsims: [{}, {}, {}, {}]\nsteps: [{do: wait, for: 5m}]\n")
	n.start(t, nil, "lab", "network", "--listen", n.home, idle)
	await(t, n.url+"/api/v1/status", `"changes":0,"copies_and_audits":0`)
	expect("groups/447700900100", `{"sync": {"sims": [{"revision": 3}, {"revision": 3}, {"revision": 3}]}}`)
	expect("groups/447700900110", `{"sync": {"read": true}}`)
	if reason := n.register(t, preferredVLR); !strings.Contains(reason, "a cleared forbidden list") {
		lost = append(lost, "the roamer's rejection: "+reason)
	}
	expect("calls?outcome=rejected", `{"calls": [{"kind": "steering"}]}`) // although storing that record has dropped what is too old
	return lost
}

// fill has a release fill a store, and saves that with what the release prints and exports.
func fill(t *testing.T, p program, fixture string) {
	dir, samples := t.TempDir(), *release+"/configs/"
	redis := testenv.NewRedis(t, "--dir", dir).Start()
	n := startNode(t, p, redis.URL())
	do := func(command string, more ...string) { t.Log(n.run(t, append(strings.Fields(command), more...)...)) }
	do("rules import family --base 0", write(t, dir, "1.csv", "row,sim1,sim2,action,ring\n1,*,*,ring,1+2\n"))
	do("rules import family --base 1", write(t, dir, "2.csv", "row,sim1,sim2,action,ring\n1,Busy,*,forward,\n2,*,*,ring,1+2\n"), "--comment", `for "Zoë"`)
	do("subscribers add 447700900100 --sim 447700900100:001010000000100:phone --sim 447700900101:001010000000101:Zoë --sim 447700900102:001010000000102:=car")
	files := strings.Fields(`audit.json calls.json subscribers.json subscribers.csv subscribers.xlsx group-447700900100.json group-447700900110.json tables.json
		history-family.json table-family-1.json table-family-2.json table-family-2.csv table-family-2.xlsx table-default-1.json steering.json
		steering-history-sims.json steering-sims-2.json steering-sims-2.csv`)
	for _, name := range []string{"networks", "handsets", "cards", "sims"} {
		do("steering import --base 0", name, samples+"steering/"+name+".csv")
		files = append(files, "steering-"+name+"-1.json")
	}
	do("steering import sims --base 1", write(t, dir, "sims.csv", "imsi,iccid,make,model\n001010000000101,8900100000000000101,Example,Watch\n"))
	t.Log(p.run(t, "lab", "network", "--listen", n.home, "forwarding-follows"))
	n.register(t, otherVLR) // no HLR answers on this link
	id := await(t, n.url+"/api/v1/calls?kind=change", `"id":"(\w+)"`)[1]
	report := await(t, n.url+"/api/v1/calls/"+id, `"hex":"(\w+)"`)[1]
	n.send(t, strings.ReplaceAll(report, "447700090042", "447700090052")) // the forwarding again, to another number
	await(t, n.url+"/api/v1/groups/447700900100", `"revision":3.*"failure"`)
	await(t, n.url+"/api/v1/tables/default", `"hits":{"`)
	n.stop()
	n = startNode(t, p, redis.URL()) // without a link, it leaves the pending work as it is
	do("subscribers add 447700900110 --table family --sim 447700900110:001010000000110 --sim 447700900111:001010000000111 --silence 2")
	Equal(t, redis.Command("PERSIST twinscp:roamer:001010000000501"), ":1")
	for _, m := range regexp.MustCompile(`"id":"(\w+)"`).FindAllStringSubmatch(n.run(t, "calls", "list", "--json"), -1) {
		files = append(files, "call-"+m[1]+".json")
	}
	for _, name := range append(files, "steering-networks-1.xlsx") {
		write(t, fixture, name, n.run(t, commandOf(t, name)...))
		if filepath.Ext(name) == ".xlsx" {
			n.run(t, append(commandOf(t, name), "--output", filepath.Join(fixture, name))...)
		}
	}
	Equal(t, redis.Command("SAVE"), "+OK")
	write(t, fixture, "dump.rdb", read(t, dir+"/dump.rdb"))
}

func TestStoresAndTheirExportsOpenWhole(t *testing.T) {
	t.Parallel()
	if *release != "" {
		fixture := "testdata/store-" + filepath.Base(*release)
		Must(t, os.Mkdir(fixture, 0o755)) // a fixture is never replaced
		fill(t, built, fixture)
	}
	fixtures, err := filepath.Glob("testdata/store-*")
	Must(t, err)
	for _, fixture := range fixtures {
		t.Run(filepath.Base(fixture), func(t *testing.T) {
			n, lost := open(t, built, fixture)
			kept(t, append(lost, n.resume(t)...))
		})
	}
}

func TestTheSharedStoreOpensWhole(t *testing.T) {
	t.Parallel()
	_, lost := open(t, built, testenv.Shared(t, "data/format-1"))
	kept(t, lost)
}

func TestALossOfStoredDataIsCaught(t *testing.T) {
	t.Parallel()
	n, lost := open(t, built.misspelling(t, "table-versions", `"silent`, `json:"forbade`, `json:"caller`, "title_prefix"), "testdata/store-5f62450")
	caught(t, append(lost, n.resume(t)...), "history-family.json [1].version: 1", "subscribers.csv row 5 rings: no", "caller: 447700900010",
		"subscribers.xlsx read again", "steering-networks-1.xlsx read again", "the roamer's rejection")
}
