package main

import "math"

// ballShade is the share of the light that is left in the shadow of the ball.
const ballShade = 0.25

// generatedPictures returns a patterned dome under a moving lamp, with the shadow of a ball
// crossing it. The shading is linear in the direction of the light, so it has rank 3.
func generatedPictures(shade float64) input {
	const (
		side, frames = 40, 36
		ambient      = 0.55 // enough that no slope of the dome is dark
		ballRadius   = 0.22
	)
	a := newMatrix(side*side, frames)
	for j, pixels := range a.columns() {
		angle := 2 * math.Pi * float64(j) / frames
		// The ball's path is unrelated to the lamp's.
		ballX, ballY := 0.75*math.Sin(5*angle), 0.75*math.Cos(7*angle)
		for i := range pixels {
			x, y := 2*(float64(i%side)+0.5)/side-1, 2*(float64(i/side)+0.5)/side-1
			albedo, tiltX, tiltY := dome(x, y)
			pixels[i] = albedo * (ambient + (1-ambient)*(tiltX*math.Cos(angle)+tiltY*math.Sin(angle)))
			if math.Hypot(x-ballX, y-ballY) < ballRadius {
				pixels[i] *= shade
			}
		}
	}
	return input{tall: a, width: side, height: side}
}

// dome returns the paint at a point of the square from -1 to 1, and the tilt of the surface.
func dome(x, y float64) (albedo, tiltX, tiltY float64) {
	const (
		radius, stripes    = 0.85, 7
		floor, dark, light = 0.5, 0.7, 1
	)
	switch {
	case math.Hypot(x, y) > radius:
		return floor, 0, 0
	case math.Sin(stripes*(x+y)) > 0:
		return light, x / radius, y / radius
	}
	return dark, x / radius, y / radius
}
