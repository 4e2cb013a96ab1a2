package promises

import (
	"fmt"
	"go/format"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/testenv"
)

// outline is the module as an outside program sees it, written as one Go package. Public names are exported, as in
// Scp_Settings. Internal types are not, so apidiff lets them move or change name, and still compares their members.
type outline struct {
	t            *testing.T
	packages     types.Importer
	declarations map[string]string
}

var (
	// An outside program is never handed a pointer to an internal type, so it can only pass nil.
	internalPointer = regexp.MustCompile(`\*twinscp/internal/[\w/]+\.\w+`)
	unnamedResult   = regexp.MustCompile(`#rv\d+ `) // as the compiler calls one
	qualifiedName   = regexp.MustCompile(`([\w/.-]+)\.(\w+)`)
)

func outlineOf(t *testing.T, module string) string {
	list, err := testenv.InModule(module, "go", "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Name}} {{.Export}}", "./cmd/twinscp").Output()
	Must(t, err)
	exports, public := map[string]string{}, []string{}
	for line := range strings.Lines(string(list)) {
		f := strings.SplitN(strings.TrimSpace(line)+" ", " ", 3)
		if exports[f[0]] = strings.TrimSpace(f[2]); strings.HasPrefix(f[0], "twinscp/") && !strings.Contains(f[0], "/internal/") && f[1] != "main" {
			public = append(public, f[0])
		}
	}
	open := func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) }
	o := outline{t, importer.ForCompiler(token.NewFileSet(), "gc", open), map[string]string{}}
	for _, path := range public {
		pkg, err := o.packages.Import(path)
		Must(t, err)
		o.declarations[path] = fmt.Sprintf("const Package_%s = %q\n", strings.ReplaceAll(path, "/", "_"), pkg.Name())
		for _, name := range slices.DeleteFunc(pkg.Scope().Names(), func(name string) bool { return !token.IsExported(name) }) {
			o.declare(path, name)
		}
	}
	text := "package api\n\n"
	for _, name := range slices.Sorted(maps.Keys(o.declarations)) {
		text += o.declarations[name]
	}
	tidy, err := format.Source([]byte(text + "\ntype opaque struct{}\n"))
	Must(t, err)
	return string(tidy)
}

// spell returns a type in the outline's names, and declares those.
func (o outline) spell(t types.Type) string {
	text := internalPointer.ReplaceAllString(unnamedResult.ReplaceAllString(types.TypeString(t, nil), ""), "*opaque")
	return qualifiedName.ReplaceAllStringFunc(text, func(name string) string {
		dot := strings.LastIndex(name, ".")
		from := strings.TrimPrefix(name[:dot], "...")
		return name[:dot-len(from)] + o.declare(from, name[dot+1:])
	})
}

func (o outline) declare(from, name string) string {
	id := path.Base(from) + "_" + name
	if !strings.HasPrefix(from, "twinscp/") {
		o.declarations[" "+from] = fmt.Sprintf("import %q\n", from) // the space sorts it first
		return path.Base(from) + "." + name
	}
	if !strings.Contains(from, "/internal/") && token.IsExported(name) {
		id = strings.ToUpper(id[:1]) + id[1:]
	}
	if _, begun := o.declarations[id]; begun {
		return id
	}
	o.declarations[id] = ""
	pkg, err := o.packages.Import(from)
	Must(o.t, err)
	switch object := pkg.Scope().Lookup(name).(type) {
	case *types.Const:
		o.declarations[id] = fmt.Sprintf("const %s %s = %s\n", id, regexp.MustCompile("^untyped.*").ReplaceAllString(o.spell(object.Type()), ""), object.Val().ExactString())
	case *types.Var:
		o.declarations[id] = fmt.Sprintf("var %s %s\n", id, o.spell(object.Type()))
	case *types.Func:
		o.declarations[id] = fmt.Sprintf("func %s%s { panic(0) }\n", id, o.signature(object))
	case *types.TypeName:
		o.declarations[id] = fmt.Sprintf("type %s %s\n%s", id, o.shape(object.Type()), o.methods(id, object.Type()))
	}
	return id
}

func (o outline) signature(f *types.Func) string {
	return strings.TrimPrefix(o.spell(f.Type()), "func")
}

func (o outline) shape(t types.Type) string {
	var members string
	switch u := t.Underlying().(type) {
	case *types.Struct:
		for f := range u.Fields() {
			if f.Exported() {
				members += f.Name() + " " + o.spell(f.Type()) + "\n"
			}
		}
		if !types.Comparable(t) {
			members += "_ [0]func()\n"
		}
		return "struct {\n" + members + "}"
	case *types.Interface:
		if strings.Contains(u.String(), "twinscp/internal/") {
			return "interface{ sealed() }" // an outside program cannot write its methods, and is never handed one
		}
	}
	return o.spell(t.Underlying())
}

func (o outline) methods(id string, t types.Type) (text string) {
	for m := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if f := m.Obj().(*types.Func); f.Exported() && !internalPointer.MatchString(needs(f)) {
			receiver := id
			if types.NewMethodSet(t).Lookup(nil, f.Name()) == nil {
				receiver = "*" + id
			}
			text += fmt.Sprintf("func (%s) %s%s { panic(0) }\n", receiver, f.Name(), o.signature(f))
		}
	}
	return text
}

// needs returns the parameters of an internal type's method. One that needs an internal pointer is of no use outside.
func needs(f *types.Func) string {
	if !strings.Contains(f.Pkg().Path(), "/internal/") {
		return ""
	}
	return f.Signature().Params().String()
}

// incompatible returns what apidiff holds against the second outline.
func incompatible(t *testing.T, before, after string) []string {
	dir := t.TempDir()
	write(t, dir, "go.mod", "module outline\ngo 1.26\n")
	write(t, dir+"/before", "api.go", before)
	write(t, dir+"/after", "api.go", after)
	out, err := testenv.InModule(dir, testenv.Tool(t, "apidiff"), "-incompatible", "./before", "./after").CombinedOutput()
	if err != nil {
		t.Fatalf("apidiff: %v\n%s", err, out)
	}
	return strings.FieldsFunc(string(out), func(r rune) bool { return r == '\n' })
}

func TestTheGoAPIIsKept(t *testing.T) {
	t.Parallel()
	now := outlineOf(t, source)
	if *release != "" {
		write(t, "testdata", "api.txt", now)
	}
	kept(t, incompatible(t, read(t, "testdata/api.txt"), now))
}

func TestABreakOfTheGoAPIIsCaught(t *testing.T) {
	t.Parallel()
	module := func(home, plan, public string) string {
		dir := t.TempDir()
		write(t, dir, "go.mod", "module twinscp\ngo 1.26\n")
		write(t, dir+"/cmd/twinscp", "main.go", `package main; import _ "twinscp/scp"; func main() {}`)
		write(t, dir+"/internal/"+home, "plan.go", "package number;"+plan)
		write(t, dir+"/scp", "scp.go", `package scp; import "twinscp/internal/`+home+`"; type Settings struct{ Plan number.Plan; Client *number.Client };`+public)
		return outlineOf(t, dir)
	}
	before := module("here", "type Plan struct{ Code string }; func (Plan) Check() {}; type Client struct{ Old int }", "const Max = 5; func New() {}")
	kept(t, incompatible(t, before, module("there", "type Plan struct{ Code, More string }; func (Plan) Check() {}; type Client struct{}", "const Max = 5; func New() {}")))
	caught(t, incompatible(t, before, module("there", "type Plan struct{ Code int }; type Client struct{}", "const Max = 6")),
		"Code: changed from string to int", "Check: removed", "Scp_Max: value changed", "Scp_New: removed")
}
