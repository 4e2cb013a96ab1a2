package sheet_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"twinscp/internal/sheet"
	. "twinscp/internal/ss7/ss7test"
)

var layout = sheet.Layout{Required: []string{"id", "fullname"}, List: "id", MaxBytes: 1 << 20, MaxUnpacked: 2 << 20}

func read(data string) (rows [][]string, err error) {
	s, err := sheet.Read(strings.NewReader(data), layout)
	if err != nil {
		return nil, err
	}
	var problems sheet.Problems
	for row := range s.Rows(&problems) {
		rows = append(rows, []string{row.Cell("id"), row.Cell("fullname")})
	}
	return rows, problems.Err()
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "id,fullname\n1,Zoë\n2,\n"
	in := func(e encoding.Encoding) string {
		encoded, err := e.NewEncoder().String(clean)
		Must(t, err)
		return encoded
	}
	for name, data := range map[string]string{
		"byte-order mark":    in(unicode.UTF8BOM),
		"UTF-16":             in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16, no mark":    in(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"Windows-1252":       in(charmap.Windows1252),
		"semicolons, CRLF":   "sep=;\r\nid;fullname\r\n1;Zoë\r\n2;\r\n",
		"tabs, CR":           "id\tfullname\r1\tZoë\r2",
		"title, empty rows":  "Staff, \"all\" of it\n,,\nid,fullname,\n\n1,Zoë,\n , ,\n2,,\n",
		"space after quotes": "id,fullname\n\"1\" ,\"Zoë\"  \n2,\"\" ",
		"other columns":      " Full Name ,note,ID\n \"Zoë\",x,1\u00a0\n,y,2\n",
	} {
		t.Run(name, func(t *testing.T) {
			got, err := read(data)
			Must(t, err)
			Equal(t, got, [][]string{{"1", "Zoë"}, {"2", ""}})
		})
	}
}

func TestRefusals(t *testing.T) {
	for data, want := range map[string]string{
		"":                                "no header in the first 20 rows names the columns id, fullname",
		"id,fullname\n1,\xd2\xe8\xe3\xe0": "line 2: the text is not UTF-8, UTF-16 or Windows-1252",
		"id,fullname\n1,Zoë Zo\xeb":       "line 2: the text is not UTF-8",
		"Staff\nid;name\n1;b":             "columns id, fullname: line 2 lacks fullname",
		"fullname,id,note\nb,1,2,":        "line 2: there are more cells than the header has columns",
		"id,fullname,ID":                  "line 1: there are two columns named id",
		"id,fullname\n1,\"open\n2,b":      "line 2: a quotation mark is out of place",
		"\x89PNG\r\n\x1a\n\x00\x00":       "not text",
		strings.Repeat("x", 1<<20+1):      "larger than the limit of 1 MiB",
	} {
		_, err := read(data)
		ErrorContains(t, err, want)
	}
}

func TestNoCellRunsAsAFormulaAndEachReadsBack(t *testing.T) {
	rows := [][]string{{"=1+1", "+cmd"}, {"-2", "@x"}, {"'=quoted", "'tis, \"so\""}}
	var out bytes.Buffer
	Must(t, sheet.WriteCSV(&out, slices.Values(append([][]string{{"id", "fullname"}}, rows...))))
	Equal(t, out.String(), "id,fullname\n'=1+1,'+cmd\n'-2,'@x\n''=quoted,\"'tis, \"\"so\"\"\"\n")
	got, err := read(out.String())
	Must(t, err)
	Equal(t, got, rows)
}

func workbook(t *testing.T, rows ...[]string) string {
	t.Helper()
	var file strings.Builder
	Must(t, sheet.WriteXLSX(&file, slices.Values(rows)))
	return file.String()
}

func TestAWorkbookReadsBackTheSame(t *testing.T) {
	rows := [][]string{{"001010000000100", "=1+2"}, {"1+2", "<Zoë & 'co'>"}}
	got, err := read(workbook(t, append([][]string{{"A title"}, {}, {"ID", "Full name"}}, rows...)...))
	Must(t, err)
	Equal(t, got, rows)
}

func TestAWorkbookThatUnpacksPastTheLimitIsRefused(t *testing.T) {
	_, err := read(workbook(t, slices.Repeat([][]string{{"id", "fullname", strings.Repeat("x", 30_000)}}, 100)...))
	Equal(t, fmt.Sprint(err), "the workbook unpacks to more than the limit of 2 MiB")
}

func TestWindows1252ThatIsUTF8ByChance(t *testing.T) {
	got, err := read("id,fullname\n1,\x84Gru\xdf\x93")
	Must(t, err)
	Equal(t, got[0][1], "„Gruß“")
}

// rewritten returns a workbook with a change to the XML of its worksheet.
func rewritten(t *testing.T, book string, change func(string) string) string {
	t.Helper()
	in, err := zip.NewReader(strings.NewReader(book), int64(len(book)))
	Must(t, err)
	var file strings.Builder
	out := zip.NewWriter(&file)
	for _, part := range in.File {
		content, err := fs.ReadFile(in, part.Name)
		Must(t, err)
		if part.Name == "xl/worksheets/sheet1.xml" {
			content = []byte(change(string(content)))
		}
		w, err := out.Create(part.Name)
		Must(t, err)
		_, err = w.Write(content)
		Must(t, err)
	}
	Must(t, out.Close())
	return file.String()
}

func TestADamagedWorksheetIsNotTakenForAShortOne(t *testing.T) {
	book := workbook(t, []string{"id", "fullname"}, []string{"1", "a"}, []string{"2", "b"})
	for _, damage := range []func(string) string{
		func(s string) string { return strings.Split(s, `<row r="3"`)[0] },
		func(s string) string { return strings.Replace(s, `<row r="3"`, `<row r=3`, 1) },
	} {
		_, err := read(rewritten(t, book, damage))
		ErrorContains(t, err, "the workbook is damaged", "sheet1.xml")
	}
}

func TestAListThatASpreadsheetAddedUpIsRefused(t *testing.T) {
	book := rewritten(t, workbook(t, []string{"id", "fullname"}), func(s string) string {
		return strings.Replace(s, "</sheetData>", `<row r="2"><c r="A2"><f>+1+2</f><v>3</v></c></row><row r="3"><c r="A3"><f>A2-1</f><v>2</v></c></row></sheetData>`, 1)
	})
	got, err := read(book)
	ErrorContains(t, err, "line 2: cell A2", "+1+2", "format the column as text")
	Equal(t, got, [][]string{{"2", ""}})
}

func TestAWorkbookKeepsTextThatLooksLikeMarkup(t *testing.T) {
	rows := [][]string{{"<b>&amp;</b>", " spaced ", "_x0041_", "_x0041_x0042_", "two\nlines", "電話 📱", "", "=1+1", "007"}}
	var file bytes.Buffer
	Must(t, sheet.WriteXLSX(&file, slices.Values(rows)))
	book, err := excelize.OpenReader(&file)
	Must(t, err)
	got, err := book.GetRows("Sheet1")
	Must(t, err)
	Equal(t, got, rows)

	file.Reset()
	ErrorContains(t, sheet.WriteXLSX(&file, slices.Values([][]string{{"", strings.Repeat("a", 40000)}})), "cell B1 would have more than")
	Equal(t, file.Len(), 0)
}
