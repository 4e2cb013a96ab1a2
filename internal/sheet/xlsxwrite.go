package sheet

import (
	"archive/zip"
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strings"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"
)

// A workbook of plain text is written here, and not by excelize. Its writer looks methods up by reflection, which makes
// the linker keep every exported method of every dependency: a quarter of the packaged binary. Clause numbers are those of ECMA-376, part 1.

// ErrTooManyRows is a table that no worksheet can hold.
var ErrTooManyRows = fmt.Errorf("a worksheet holds %d rows at most: export CSV instead", excelize.TotalRows)

const (
	schemas       = "http://schemas.openxmlformats.org/"
	spreadsheetML = schemas + "spreadsheetml/2006/main"
	relationships = schemas + "officeDocument/2006/relationships"
	contentType   = "application/vnd.openxmlformats-officedocument.spreadsheetml."
)

// fixedParts are all but the worksheet. Style 1 has the number format 49, which is text.
var fixedParts = []struct{ name, content string }{
	{"[Content_Types].xml", `<Types xmlns="` + schemas + `package/2006/content-types">` +
		`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/><Default Extension="xml" ContentType="application/xml"/>` +
		`<Override PartName="/xl/workbook.xml" ContentType="` + contentType + `sheet.main+xml"/>` +
		`<Override PartName="/xl/styles.xml" ContentType="` + contentType + `styles+xml"/>` +
		`<Override PartName="/xl/worksheets/sheet1.xml" ContentType="` + contentType + `worksheet+xml"/></Types>`},
	{"_rels/.rels", `<Relationships xmlns="` + schemas + `package/2006/relationships">` +
		`<Relationship Id="rId1" Type="` + relationships + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`},
	{"xl/workbook.xml", `<workbook xmlns="` + spreadsheetML + `" xmlns:r="` + relationships + `"><sheets><sheet name="Sheet1" sheetId="1" r:id="rId1"/></sheets></workbook>`},
	{"xl/_rels/workbook.xml.rels", `<Relationships xmlns="` + schemas + `package/2006/relationships">` +
		`<Relationship Id="rId1" Type="` + relationships + `/worksheet" Target="worksheets/sheet1.xml"/>` +
		`<Relationship Id="rId2" Type="` + relationships + `/styles" Target="styles.xml"/></Relationships>`},
	{"xl/styles.xml", `<styleSheet xmlns="` + spreadsheetML + `"><fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>` +
		`<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>` +
		`<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>` +
		`<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>` +
		`<cellXfs count="2"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/><xf numFmtId="49" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/></cellXfs>` +
		`<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`},
}

// WriteXLSX writes rows with every column formatted as text, so that no cell is a formula and editing destroys no number.
// It writes nothing unless it can write all.
func WriteXLSX(w io.Writer, rows iter.Seq[[]string]) error {
	var whole bytes.Buffer
	book := zip.NewWriter(&whole)
	for _, p := range fixedParts {
		if err := writePart(book, p.name, func(w *bufio.Writer) error {
			_, err := w.WriteString(p.content)
			return err
		}); err != nil {
			return err
		}
	}
	err := writePart(book, "xl/worksheets/sheet1.xml", func(w *bufio.Writer) error { return writeWorksheet(w, rows) })
	if err = errors.Join(err, book.Close()); err == nil {
		_, err = whole.WriteTo(w)
	}
	return err
}

func writePart(book *zip.Writer, name string, write func(*bufio.Writer) error) error {
	part, err := book.Create(name)
	if err != nil {
		return err
	}
	w := bufio.NewWriter(part) // which keeps its first error for Flush
	fmt.Fprint(w, xml.Header)
	return errors.Join(write(w), w.Flush())
}

func writeWorksheet(w *bufio.Writer, rows iter.Seq[[]string]) error {
	fmt.Fprintf(w, `<worksheet xmlns="%s"><cols><col min="1" max="10" width="18" customWidth="1" style="1"/></cols><sheetData>`, spreadsheetML)
	line := 0
	for row := range rows {
		if line++; line > excelize.TotalRows {
			return ErrTooManyRows
		}
		fmt.Fprintf(w, `<row r="%d">`, line)
		for i, text := range row {
			cell, err := excelize.CoordinatesToCellName(i+1, line)
			if err != nil {
				return err
			}
			if len(text) > excelize.TotalCellChars && len(utf16.Encode([]rune(text))) > excelize.TotalCellChars {
				return fmt.Errorf("cell %s would have more than the %d characters that a worksheet allows: export CSV instead", cell, excelize.TotalCellChars)
			}
			fmt.Fprintf(w, `<c r="%s" s="1" t="inlineStr"><is><t xml:space="preserve">`, cell)
			if err := xml.EscapeText(w, []byte(xstring(text))); err != nil {
				return err
			}
			fmt.Fprint(w, `</t></is></c>`)
		}
		fmt.Fprint(w, `</row>`)
	}
	fmt.Fprint(w, `</sheetData></worksheet>`)
	return nil
}

var likeAnEscape = regexp.MustCompile(`_(x[[:xdigit:]]{4})`)

// xstring keeps a spreadsheet from reading _x0041_ as the letter A (22.9.2.19).
func xstring(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return likeAnEscape.ReplaceAllString(text, "_x005F_$1")
}
