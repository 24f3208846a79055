package synthetic

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
)

// Faces describes a gallery. Each person is a matte surface: a head that all
// share, with proportions, relief and albedo of their own. Each image lights that surface
// from a random direction, with attached and cast shadows, and adds sensor noise. So
// the columns are highly correlated, and a person's lie near a subspace of low
// dimension, as in photographs.
type Faces struct {
	Width, Height int
	// Images is the number of columns. People, at most that many, share them evenly.
	Images, People int
	Seed           uint64
}

// The streams of random numbers, one for each thing that is drawn.
const (
	streamHead uint64 = iota << 32
	streamPerson
	streamImage
	streamProbe
)

// Person returns who is in column j, from 0.
func (f Faces) Person(j int) int { return j * f.People / f.Images }

// Dictionary returns the images as columns of unit norm, pixels row by row.
func (f Faces) Dictionary() *linalg.Bytes {
	m := f.Width * f.Height
	data, scale := make([]uint8, m*f.Images), make([]float64, f.Images)
	first := func(person int) int { return (person*f.Images + f.People - 1) / f.People }
	linalg.Parallel(f.People, linalg.JobFunc(func(person int) {
		s := f.surface(person)
		for j := first(person); j < first(person+1); j++ {
			scale[j] = 1 / f.photograph(data[j*m:(j+1)*m], s, f.random(streamImage, j))
		}
	}))
	return linalg.NewBytes(m, f.Images, data, linalg.ColMajor, scale)
}

// Probe returns a new image of a person, of unit norm. A black rectangle
// hides the given fraction of it.
func (f Faces) Probe(person int, hidden float64) []float64 {
	b := make([]float64, f.Width*f.Height)
	for i, v := range f.ProbePixels(person, hidden) {
		b[i] = float64(v)
	}
	floats.Scale(1/floats.Norm(b, 2), b)
	return b
}

// ProbePixels returns the image of Probe as grey values.
func (f Faces) ProbePixels(person int, hidden float64) []uint8 {
	r, pixels := f.random(streamProbe, person), make([]uint8, f.Width*f.Height)
	f.photograph(pixels, f.surface(person), r)
	w, h := int(float64(f.Width)*math.Sqrt(hidden)), int(float64(f.Height)*math.Sqrt(hidden))
	left, top := r.IntN(f.Width-w+1), r.IntN(f.Height-h+1)
	for y := top; y < top+h; y++ {
		clear(pixels[y*f.Width+left:][:w])
	}
	return pixels
}

func (f Faces) random(stream uint64, i int) *rand.Rand {
	return rand.New(rand.NewPCG(f.Seed, (stream+uint64(i))*0x9e3779b97f4a7c15))
}

// facet is one pixel of a surface: its albedo, and its normal times its albedo.
type facet struct{ albedo, x, y, z float32 }

func (f Faces) surface(person int) []facet {
	head, own := f.random(streamHead, 0), f.random(streamPerson, person)
	field := func(shared, personal float64) []float64 {
		v := make([]float64, f.Width*f.Height)
		f.addBlobs(v, head, shared)
		f.addBlobs(v, own, personal)
		return v
	}
	tone, tiltX, tiltY := field(0.05, 0.13), field(0.1, 0.25), field(0.1, 0.25)
	wide, long, low := 0.85+0.3*own.Float64(), 0.85+0.3*own.Float64(), 0.2*own.Float64()-0.1
	s := make([]facet, len(tone))
	for i := range s {
		u, v := centered(i%f.Width, f.Width)/wide, (centered(i/f.Width, f.Height)-low)/long
		// spot is 1 at (±x, y), and falls off over the given width and height.
		spot := func(x, y, w, h float64) float64 {
			du, dv := (math.Abs(u)-x)/w, (v-y)/h
			d := du*du + dv*dv
			return 1 / (1 + d*d)
		}
		eyes, brows, nostrils, mouth := spot(0.42, -0.35, 0.17, 0.07), spot(0.45, -0.6, 0.26, 0.05), spot(0.12, 0.2, 0.07, 0.04), spot(0, 0.55, 0.36, 0.06)
		albedo := min(max(0.85-0.2*(u*u+v*v)-0.7*eyes-0.5*(brows+nostrils+mouth)+tone[i], 0.1), 1)
		nx, ny := u*(1+8*spot(0, -0.05, 0.17, 0.3))+tiltX[i], 0.7*v+tiltY[i]
		z := albedo / math.Sqrt(1+nx*nx+ny*ny)
		s[i] = facet{float32(albedo), float32(nx * z), float32(ny * z), float32(z)}
	}
	return s
}

// addBlobs adds a smooth random field: Gaussians of many sizes and either sign.
func (f Faces) addBlobs(field []float64, r *rand.Rand, height float64) {
	row := make([]float64, f.Width)
	for range 150 {
		cx, cy, width := 2*r.Float64()-1, 2*r.Float64()-1, 0.02*math.Pow(8, r.Float64())
		h := height * r.NormFloat64()
		bell := func(d float64) float64 { return math.Exp(-d * d / (2 * width * width)) }
		for x := range row {
			row[x] = h * bell(centered(x, f.Width)-cx)
		}
		for y := range f.Height {
			if w := bell(centered(y, f.Height) - cy); w > 1e-3 {
				floats.AddScaled(field[y*f.Width:(y+1)*f.Width], w, row)
			}
		}
	}
}

// centered maps pixel i of n into (-1, 1).
func centered(i, n int) float64 { return float64(2*i+1)/float64(n) - 1 }

// photograph lights s from a random direction, and returns the image's norm.
func (f Faces) photograph(pixels []uint8, s []facet, r *rand.Rand) float64 {
	azimuth, elevation, power := 2.4*r.Float64()-1.2, 1.4*r.Float64()-0.7, 150+60*r.Float64()
	lx := float32(power * math.Sin(azimuth) * math.Cos(elevation))
	ly := float32(power * math.Sin(elevation))
	lz := float32(power * math.Cos(azimuth) * math.Cos(elevation))
	ambient := float32(10 + 25*r.Float64())
	across, down := shade(f.Width, r), shade(f.Height, r)
	squares, noise := 0, uint64(0)
	for y, depth := range down {
		row, facets := pixels[y*f.Width:][:f.Width], s[y*f.Width:][:f.Width]
		for x, p := range facets {
			if x%16 == 0 {
				noise = r.Uint64()
			}
			direct := (lx*p.x + ly*p.y + lz*p.z) * (1 - depth*across[x])
			// At most 210 + 35 + 6, so the sum fits a byte.
			v := max(int(direct), 0) + int(ambient*p.albedo) + int(noise&3+noise>>2&3)
			noise >>= 4
			row[x] = uint8(v)
			squares += v * v
		}
	}
	return math.Sqrt(float64(max(squares, 1)))
}

// shade returns a smooth random profile in [0, 1]. The product of one across and
// one down is the cast shadow of an image, which no other image shares.
func shade(n int, r *rand.Rand) []float32 {
	profile := make([]float32, n)
	for range 7 {
		center, width := 2*r.Float64()-1, 0.03+0.12*r.Float64()
		for i := range profile {
			d := (centered(i, n) - center) / width
			profile[i] = max(profile[i], float32(0.45/(1+d*d*d*d)))
		}
	}
	return profile
}
