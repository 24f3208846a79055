package result

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"
)

// Number is a float64 that survives JSON, which has no NaN and no infinity.
// NaN is written as null, and the infinities as "Infinity" and "-Infinity",
// which the number parsers of Go, Python, R and JavaScript all read.
type Number float64

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	switch v := float64(n); {
	case math.IsNaN(v):
		return []byte("null"), nil
	case math.IsInf(v, 1):
		return []byte(`"Infinity"`), nil
	case math.IsInf(v, -1):
		return []byte(`"-Infinity"`), nil
	default:
		return json.Marshal(v)
	}
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Number) UnmarshalJSON(data []byte) error {
	text := strings.Trim(string(data), `"`)
	if text == "null" {
		text = "NaN"
	}
	v, err := strconv.ParseFloat(text, 64)
	*n = Number(v)
	return err
}

// Detail is one fact about a problem or its answer: Text if that is not empty,
// and otherwise Value. In JSON it is a bare string or number.
type Detail struct {
	Value Number
	Text  string
}

// MarshalJSON implements json.Marshaler.
func (d Detail) MarshalJSON() ([]byte, error) {
	if d.Text != "" {
		return json.Marshal(d.Text)
	}
	return d.Value.MarshalJSON()
}

// UnmarshalJSON implements json.Unmarshaler.
func (d *Detail) UnmarshalJSON(data []byte) error {
	*d = Detail{}
	if data[0] == '"' && string(data) != `"Infinity"` && string(data) != `"-Infinity"` {
		return json.Unmarshal(data, &d.Text)
	}
	return d.Value.UnmarshalJSON(data)
}

func (d Detail) String() string {
	if d.Text != "" {
		return d.Text
	}
	if v := float64(d.Value); v == math.Trunc(v) && math.Abs(v) < 1e15 {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(float64(d.Value), 'g', 7, 64)
}
