package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

func isXLSX(data []byte) bool { return bytes.HasPrefix(data, []byte("PK\x03\x04")) }

func notAWorkbook(err error) error {
	return fmt.Errorf("the file is not an xlsx workbook that can be read: %w", err)
}

// openXLSX gives excelize only the parts that cells depend on, once they are known to be whole and within the limits.
func openXLSX(data []byte, maxUnpacked int64) (*excelize.File, *survey, error) {
	parts, err := partsToRead(data, maxUnpacked)
	if err != nil {
		return nil, nil, err
	}
	found, err := surveyOf(parts)
	if err != nil {
		return nil, nil, err
	}
	packed, err := repack(parts)
	if err != nil {
		return nil, nil, notAWorkbook(err)
	}
	inMemory := min(maxHeld/int64(len(parts)+1), maxUnpacked) // a larger worksheet is unpacked to a temporary file
	book, err := excelize.OpenReader(packed, excelize.Options{RawCellValue: true, UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: inMemory})
	if err != nil {
		if book != nil {
			_ = book.Close() // it only removes temporary files
		}
		return nil, nil, notAWorkbook(err)
	}
	return book, found, nil
}

// readXLSX takes the first visible worksheet that has the header.
func readXLSX(data []byte, layout Layout) (*Sheet, error) {
	book, found, err := openXLSX(data, layout.MaxUnpacked)
	if err != nil {
		return nil, err
	}
	closest := layout.noHeader()
	for _, name := range book.GetSheetList() {
		rows, err := book.Rows(name)
		if visible, _ := book.GetSheetVisible(name); err != nil || !visible {
			continue
		}
		s, err := findHeader(worksheet(rows), layout, closest)
		if s != nil {
			s.workbook, s.close = true, func() { _, _ = rows.Close(), book.Close() } // they only remove temporary files
			if s.list >= 0 {
				s.next = refuseSums(s.next, found.sums, s.list)
			}
			return s, nil
		}
		if err = errors.Join(err, rows.Close()); err != nil {
			return nil, errors.Join(err, book.Close())
		}
	}
	return nil, errors.Join(closest, book.Close())
}

// refuseSums keeps +1+2 from being read as 3.
func refuseSums(next source, sums map[string]string, column int) source {
	return func() ([]string, int, error) {
		cells, line, err := next()
		if cell, _ := excelize.CoordinatesToCellName(column+1, line); err == nil && sums[cell] != "" {
			err = fmt.Errorf("cell %s of a worksheet has %s, which a spreadsheet has taken for a formula: format the column as text, and enter it again", cell, sums[cell])
		}
		return cells, line, err
	}
}

// wholeDouble is how some programs store a large whole number. Unlike one that a spreadsheet has rounded for display, it has no plus sign.
var wholeDouble = regexp.MustCompile(`^\d\.\d+E1[0-4]$`)

func worksheet(rows *excelize.Rows) source {
	line, failed := 0, false
	return func() ([]string, int, error) {
		if failed || !rows.Next() {
			if err := rows.Error(); err != nil && !failed {
				failed = true
				return nil, line + 1, err
			}
			return nil, 0, io.EOF
		}
		line++
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		for i, cell := range cells {
			if strings.Contains(cell, "E") && wholeDouble.MatchString(cell) {
				n, _ := strconv.ParseFloat(cell, 64)
				cells[i] = strconv.FormatFloat(n, 'f', -1, 64)
			}
		}
		failed = err != nil
		return cells, line, err
	}
}
