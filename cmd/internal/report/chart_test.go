package report

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/problems/faces"
)

// checkTextIsInside tests that every text has a fixed width, with which it lies within the picture.
func checkTextIsInside(t *testing.T, svg string) {
	t.Helper()
	const ascent, descent = 9, 3 // more than those of any font, at our sizes
	var width, height float64
	upright := []bool{false} // for each open element
	texts := 0
	decoder := xml.NewDecoder(strings.NewReader(svg))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			t.Fatal(err)
		}
		if _, isEnd := token.(xml.EndElement); isEnd {
			upright = upright[:len(upright)-1]
		}
		element, isStart := token.(xml.StartElement)
		if !isStart {
			continue
		}
		attributes := map[string]string{}
		for _, a := range element.Attr {
			attributes[a.Name.Local] = a.Value
		}
		number := func(name string) float64 {
			v, err := strconv.ParseFloat(strings.TrimSuffix(attributes[name], "pt"), 64)
			if err != nil {
				t.Fatalf("a %s has no %s", element.Name.Local, name)
			}
			return v
		}
		isUpright := upright[len(upright)-1] || attributes["transform"] == "rotate(90)"
		upright = append(upright, isUpright)
		switch element.Name.Local {
		case "svg":
			width, height = number("width"), number("height")
		case "text":
			texts++
			start, baseline := number("x"), -number("y")
			left, right, bottom, top := start, start+number("textLength"), baseline-descent, baseline+ascent
			if isUpright {
				left, right, bottom, top = -top, -bottom, left, right
			}
			if left < 0 || right > width || bottom < 0 || top > height {
				t.Errorf("text %d spans %.0f to %.0f of %.0f, and %.0f to %.0f of %.0f", texts, left, right, width, bottom, top, height)
			}
		}
	}
	if texts == 0 {
		t.Error("there is no text")
	}
}

func comparisonOf(label string, runs, levels int) (c Comparison) {
	for k := range runs {
		r := result.Contender{Trials: []result.Trial{{Objective: 1}}}
		r.Label = label + strconv.Itoa(k)
		r.Certificate.Kind, r.Certificate.Tolerance = label, 1e-6
		for range levels {
			r.Levels = append(r.Levels, result.Level{Seconds: 1})
		}
		c.Runs = append(c.Runs, r)
		c.Curves = append(c.Curves, []Sample{{Seconds: 1e-3, Objective: 2, Certificate: 1}, {Seconds: 900, Objective: 1, Coarse: true}})
	}
	return c
}

func TestChartsClipNoText(t *testing.T) {
	for name, text := range map[string]string{"short": "x", "wide": strings.Repeat("W", 300), "tagged": "<text x='1'> 山田"} {
		for _, size := range []struct{ runs, levels int }{{1, 1}, {1, 9}, {40, 3}} {
			for _, plot := range Plots {
				t.Run(fmt.Sprint(name, size, plot), func(t *testing.T) {
					var svg strings.Builder
					if err := comparisonOf(text, size.runs, size.levels).WriteSVG(&svg, plot); err != nil {
						t.Fatal(err)
					}
					checkTextIsInside(t, svg.String())
				})
			}
		}
		t.Run(name+" fit", func(t *testing.T) {
			for _, figure := range strings.Split(pageOf(t, text, 1e5, 2e5, 3e5), "<figure>")[1:] {
				svg, _, _ := strings.Cut(figure, "</figure>")
				checkTextIsInside(t, svg)
			}
		})
		for _, people := range []int{2, 8, 200} {
			t.Run(fmt.Sprint(name, people, "people"), func(t *testing.T) {
				g, m := new(faces.Gallery), new(faces.Match)
				for p := range people {
					g.People = append(g.People, text+strconv.Itoa(p))
					g.Person = append(g.Person, p)
					m.Coefficients = append(m.Coefficients, math.Cos(float64(p)))
				}
				m.Ranking = []faces.Candidate{{Person: g.People[0]}}
				checkTextIsInside(t, string(coefficientChart(g, m).inline()))
			})
		}
	}
}

func TestTheManualsPlotClipsNoText(t *testing.T) {
	svg, err := os.ReadFile(filepath.Join("..", "..", "..", "docs", "torsion.svg"))
	if err != nil {
		t.Fatal(err)
	}
	checkTextIsInside(t, string(svg))
}
