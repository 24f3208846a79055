package faces

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
)

// DefaultGamma is the power to which grey values are raised. Under side light a
// few bright pixels hold nearly all of an image's norm, and the fit then matches
// the light, not the face. A root evens that out, and as (albedo light)^g =
// albedo^g light^g, an image stays a product of the two.
const DefaultGamma = 0.5

// raise raises each pixel to the power gamma, in place.
func raise(pixels []float64, gamma float64) {
	for i, v := range pixels {
		pixels[i] = math.Pow(v, gamma)
	}
}

// raiseImages raises the columns of a gallery that has just been read, in place,
// and gives them unit norm again. Bytes stay bytes.
func raiseImages(images linalg.Matrix, gamma float64) {
	m, n := images.Dims()
	switch a := images.(type) {
	case *linalg.Dense:
		data, _ := a.Raw()
		linalg.Parallel(n, linalg.JobFunc(func(j int) {
			column := data[j*m:][:m]
			raise(column, gamma)
			if floats.Max(column) > 0 {
				floats.Scale(1/floats.Norm(column, 2), column)
			}
		}))
	case *linalg.Bytes:
		var curve [256]uint8
		for v := range curve {
			curve[v] = uint8(math.Round(255 * math.Pow(float64(v)/255, gamma)))
		}
		data, _, scale := a.Raw()
		linalg.Parallel(n, linalg.JobFunc(func(j int) {
			column, squares := data[j*m:][:m], 0
			for i, v := range column {
				column[i] = curve[v]
				squares += int(curve[v]) * int(curve[v])
			}
			scale[j] = 1 / math.Sqrt(float64(max(squares, 1)))
		}))
	}
}
