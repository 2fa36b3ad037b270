package anatomy

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
)

type giftiFile struct {
	Labels []struct {
		Key  int    `xml:"Key,attr"`
		Name string `xml:",chardata"`
	} `xml:"LabelTable>Label"`
	Arrays []giftiArray `xml:"DataArray"`
}

type giftiArray struct {
	Intent   string `xml:"Intent,attr"`
	Type     string `xml:"DataType,attr"`
	Order    string `xml:"ArrayIndexingOrder,attr"`
	Rows     int    `xml:"Dim0,attr"`
	Encoding string `xml:"Encoding,attr"`
	Endian   string `xml:"Endian,attr"`
	Data     string `xml:"Data"`
}

func isGIFTI(raw []byte) bool { return bytes.Contains(raw[:min(len(raw), 2048)], []byte("<GIFTI")) }

func (a giftiArray) decode() (values []float32, err error) {
	words := strings.Fields(a.Data)
	if a.Encoding == "ASCII" {
		for _, word := range words {
			value, err := strconv.ParseFloat(word, 32)
			if err != nil {
				return nil, err
			}
			values = append(values, float32(value))
		}
		return values, nil
	}
	format, known := map[string]binio.Format{
		"NIFTI_TYPE_UINT8": binio.Uint(1), "NIFTI_TYPE_INT32": binio.Int(4), "NIFTI_TYPE_FLOAT32": binio.Float(4), "NIFTI_TYPE_FLOAT64": binio.Float(8),
	}[a.Type]
	if !known || !strings.HasSuffix(a.Encoding, "Base64Binary") {
		return nil, fmt.Errorf("it holds %s as %s, which is not supported", a.Type, a.Encoding)
	}
	raw, err := base64.StdEncoding.DecodeString(strings.Join(words, ""))
	if err == nil && a.Encoding == "GZipBase64Binary" {
		stream, zipErr := zlib.NewReader(bytes.NewReader(raw))
		if err = zipErr; err == nil {
			raw, err = inflate(stream)
		}
	}
	return numbers(raw, format.BigEndian(a.Endian == "BigEndian")), err
}

// array reads the only array whose intent ends in a word, by rows.
func (f *giftiFile) array(intent string, columns int) ([]float32, error) {
	var found []giftiArray
	for _, a := range f.Arrays {
		if strings.HasSuffix(a.Intent, intent) {
			found = append(found, a)
		}
	}
	if len(found) != 1 {
		return nil, fmt.Errorf("it holds %d arrays of the intent NIFTI_INTENT_%s*, where one is needed", len(found), intent)
	}
	a := found[0]
	values, err := a.decode()
	if err != nil {
		return nil, err
	} else if len(values) != a.Rows*columns {
		return nil, fmt.Errorf("an array has %d values, for %d rows of %d", len(values), a.Rows, columns)
	} else if a.Order != "ColumnMajorOrder" {
		return values, nil
	}
	byRows := make([]float32, len(values))
	for i, value := range values {
		byRows[i%a.Rows*columns+i/a.Rows] = value
	}
	return byRows, nil
}

func whole(values []float32) []int {
	ints := make([]int, len(values))
	for i, value := range values {
		ints[i] = int(value)
	}
	return ints
}

func giftiSurface(raw []byte) (*Mesh, error) {
	var file giftiFile
	if err := xml.Unmarshal(raw, &file); err != nil {
		return nil, err
	}
	points, pointErr := file.array("POINTSET", 3)
	triangles, err := file.array("TRIANGLE", 3)
	return &Mesh{points, whole(triangles)}, errors.Join(pointErr, err)
}

func giftiMap(raw []byte) ([]float32, error) {
	var file giftiFile
	if err := xml.Unmarshal(raw, &file); err != nil {
		return nil, err
	}
	return file.array("", 1)
}

func giftiLabels(raw []byte) (names []string, keys, codes []int, err error) {
	var file giftiFile
	if err := xml.Unmarshal(raw, &file); err != nil {
		return nil, nil, nil, err
	}
	for _, label := range file.Labels {
		names, keys = append(names, strings.TrimSpace(label.Name)), append(keys, label.Key)
	}
	values, err := file.array("LABEL", 1)
	return names, keys, whole(values), err
}
