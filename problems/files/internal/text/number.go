package text

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
)

// fives holds the powers of five that fit in 63 bits.
var fives = func() (p [28]uint64) {
	p[0] = 1
	for i := 1; i < len(p); i++ {
		p[i] = 5 * p[i-1]
	}
	return p
}()

// Scan reads a finite number with the given decimal mark from the start of b,
// correctly rounded, and returns its length: 0 if there is none. The exponent
// may be Fortran's D.
//
// Finding the end of a cell and converting it in one pass is what makes
// tables load quickly; strconv takes the rare numbers of more than 19 digits
// or with a large exponent.
func Scan(b []byte, mark byte) (v float64, n int) {
	if len(b) > 0 && (b[0] == '-' || b[0] == '+') {
		n++
	}
	start := n
	var mantissa uint64
	for ; n < len(b) && b[n]-'0' < 10; n++ {
		mantissa = 10*mantissa + uint64(b[n]-'0')
	}
	digits, exponent := n-start, 0
	significant := digits
	if n < len(b) && b[n] == mark {
		n++
		point := n
		if mantissa == 0 && digits <= 19 {
			for n < len(b) && b[n] == '0' {
				n++
			}
			significant = point - n
		}
		for ; n < len(b) && b[n]-'0' < 10; n++ {
			mantissa = 10*mantissa + uint64(b[n]-'0')
		}
		digits, significant, exponent = digits+n-point, significant+n-point, point-n
	}
	if digits == 0 {
		return 0, 0
	}
	if n+1 < len(b) && (b[n]|0x20 == 'e' || b[n]|0x20 == 'd') {
		power, length := scanPower(b[n+1:])
		if length > 0 {
			exponent, n = exponent+power, n+1+length
		}
	}
	if significant > 19 || exponent <= -len(fives) || exponent >= len(fives) {
		return scanLong(b[:n], mark)
	}
	// Copying the sign bit costs no branch, which random signs would mispredict.
	var sign uint64
	if b[0] == '-' {
		sign = 1 << 63
	}
	return math.Float64frombits(math.Float64bits(scale(mantissa, exponent)) | sign), n
}

func scanPower(b []byte) (power, n int) {
	if b[0] == '-' || b[0] == '+' {
		n++
	}
	power, length := ScanIndex(b[n:])
	if length == 0 {
		return 0, 0
	}
	if b[0] == '-' {
		power = -power
	}
	return power, n + length
}

// scale returns m 10^e = m 5^e 2^e. The product or quotient with 5^|e| is
// exact in 128 bits. Its top 63 bits, with the lowest set if any bit below them
// is, round to 53 as the exact value would.
func scale(m uint64, e int) float64 {
	if m < 1<<53 && e == 0 {
		return float64(int64(m))
	}
	if m < 1<<53 && e < 0 && e >= -22 {
		return float64(int64(m)) / math.Pow10(-e) // Both are exact.
	}
	if m == 0 {
		return 0
	}
	five := fives[max(e, -e)]
	shiftM, shiftFive := bits.LeadingZeros64(m), bits.LeadingZeros64(five)
	m, five = m<<shiftM, five<<shiftFive
	var top, below uint64
	if e >= 0 {
		top, below = bits.Mul64(m, five)
		e += 64 - shiftM - shiftFive
	} else {
		top, below = bits.Div64(m>>1, m<<63, five)
		e += shiftFive - shiftM - 63
	}
	top = top>>1 | top&1 | min(below, 1)
	return float64(int64(top)) * math.Float64frombits(uint64(1023+e+1)<<52)
}

func scanLong(b []byte, mark byte) (v float64, n int) {
	plain := append(make([]byte, 0, 32), b...)
	for i, c := range plain {
		if c == mark {
			plain[i] = '.'
		} else if c|0x20 == 'd' {
			plain[i] = 'e'
		}
	}
	v, err := strconv.ParseFloat(string(plain), 64)
	if err != nil {
		return 0, 0
	}
	return v, len(b)
}

// ScanIndex reads digits from the start of b. A huge value stops growing
// instead of wrapping round.
func ScanIndex(b []byte) (v, n int) {
	for ; n < len(b) && b[n]-'0' < 10; n++ {
		v = min(10*v+int(b[n]-'0'), math.MaxInt/16)
	}
	return v, n
}

// Parse reads all of b as a number. It also knows infinities, NaN and the
// minus sign of typesetting.
func Parse(b []byte, mark byte) (v float64, ok bool) {
	if v, n := Scan(b, mark); n == len(b) {
		return v, n > 0
	}
	word := strings.ToLower(strings.ReplaceAll(string(b), "\u2212", "-"))
	switch word {
	case "inf", "+inf", "infinity", "+infinity", "∞", "+∞":
		return math.Inf(1), true
	case "-inf", "-infinity", "-∞":
		return math.Inf(-1), true
	case "nan", "+nan", "-nan":
		return math.NaN(), true
	}
	v, n := Scan([]byte(word), mark)
	return v, n == len(word)
}

// Value is Parse with a decimal point, for formats that allow nothing else. It
// refuses what Check refuses.
func Value(b []byte, allowInf bool) (float64, error) {
	v, ok := Parse(b, '.')
	if !ok {
		return 0, NotNumber(b)
	}
	return v, Check(v, allowInf)
}

// Next is Value for the word that starts b. It also returns the next word and
// all after it.
func Next(b []byte, allowInf bool) (v float64, rest []byte, err error) {
	v, n := Scan(b, '.')
	if n == 0 || n < len(b) && b[n] != ' ' && b[n] != '\t' {
		n = bytes.IndexAny(b, " \t")
		if n < 0 {
			n = len(b)
		}
		v, err = Value(b[:n], allowInf)
	}
	return v, TrimLeft(b[n:]), err
}

// NotNumber says why Parse refused b.
func NotNumber(b []byte) error {
	if _, err := strconv.ParseFloat(string(b), 64); errors.Is(err, strconv.ErrRange) {
		return fmt.Errorf("%s is too large for a float64", Quote(b))
	}
	return fmt.Errorf("%s is not a number", Quote(b))
}

// Check refuses NaN and, unless they are allowed, infinities.
func Check(v float64, allowInf bool) error {
	if math.IsNaN(v) {
		return errors.New("the value is NaN")
	}
	if !allowInf && math.IsInf(v, 0) {
		return fmt.Errorf("the value is infinite (%v)", v)
	}
	return nil
}

// Shortest returns the fewest digits that read back as v, with no sign on a zero.
func Shortest(v float64) string {
	if v == 0 {
		return "0"
	}
	if v == math.Trunc(v) && math.Abs(v) < 1<<63 {
		return strconv.FormatInt(int64(v), 10)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
