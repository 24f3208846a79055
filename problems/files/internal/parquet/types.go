package parquet

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// decoders returns the function that makes a number of a column's value, or the
// one that makes text of it, or neither. Dates and times are text, as in a CSV
// file: the numbers that they are stored as mean nothing to a reader.
func decoders(c *parquet.Column) (number func(parquet.Value) float64, word func(parquet.Value) string) {
	if !c.Leaf() || c.Repeated() {
		return nil, nil
	}
	kind := c.Type().Kind()
	var logical format.LogicalTypeValue
	if t := c.Type().LogicalType(); t != nil {
		logical = t.Value
	}
	switch t := logical.(type) {
	case *format.DecimalType:
		return func(v parquet.Value) float64 { return decimal(v, t.Scale) }, nil
	case *format.Float16Type:
		return func(v parquet.Value) float64 { return array.Half(binary.LittleEndian.Uint16(v.ByteArray())) }, nil
	case *format.NullType:
		return func(parquet.Value) float64 { return math.NaN() }, nil
	case *format.DateType:
		return nil, func(v parquet.Value) string { return epoch.AddDate(0, 0, int(whole(v))).Format(time.DateOnly) }
	case *format.TimeType:
		return nil, func(v parquet.Value) string { return instant(v, t.Unit).Format(time.TimeOnly) }
	case *format.TimestampType:
		return nil, func(v parquet.Value) string { return instant(v, t.Unit).Format(time.DateTime) }
	case *format.UUIDType:
		return nil, func(v parquet.Value) string { return hex.EncodeToString(v.ByteArray()) }
	case *format.IntType:
		if !t.IsSigned && kind == parquet.Int32 {
			return func(v parquet.Value) float64 { return float64(v.Uint32()) }, nil
		} else if !t.IsSigned {
			return func(v parquet.Value) float64 { return float64(v.Uint64()) }, nil
		}
	}
	switch kind {
	case parquet.Boolean:
		return func(v parquet.Value) float64 { return float64(v.Byte()) }, nil
	case parquet.Int32, parquet.Int64:
		return func(v parquet.Value) float64 { return float64(whole(v)) }, nil
	case parquet.Float:
		return func(v parquet.Value) float64 { return float64(v.Float()) }, nil
	case parquet.Double:
		return parquet.Value.Double, nil
	case parquet.ByteArray:
		return nil, func(v parquet.Value) string {
			s, _ := text.String(v.ByteArray())
			return s
		}
	}
	return nil, nil
}

func whole(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

var epoch = time.Unix(0, 0).UTC()

func instant(v parquet.Value, unit format.TimeUnit) time.Time {
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		return time.UnixMilli(whole(v)).UTC()
	case *format.MicroSeconds:
		return time.UnixMicro(whole(v)).UTC()
	}
	return time.Unix(0, whole(v)).UTC()
}

// decimal returns a whole number over 10^scale, correctly rounded. As bytes, the
// number is in two's complement with the high byte first.
func decimal(v parquet.Value, scale int32) float64 {
	digits := new(big.Int)
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		digits.SetInt64(whole(v))
	} else if bytes := v.ByteArray(); len(bytes) > 0 {
		digits.SetBytes(bytes)
		if int8(bytes[0]) < 0 {
			digits.Sub(digits, new(big.Int).Lsh(big.NewInt(1), uint(8*len(bytes))))
		}
	}
	number, _ := strconv.ParseFloat(fmt.Sprintf("%ve%d", digits, -scale), 64) // Out of range it is infinite, and refused as that.
	return number
}
