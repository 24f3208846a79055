package model

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/problems/features"
	"github.com/magma-opt/magma/problems/files"
)

// Model is a fitted linear model, with all that prediction needs.
type Model struct {
	Loss string `json:"loss"`
	// Alpha and Status record the penalty, and whether every solve behind it was certified.
	Alpha     float64          `json:"alpha"`
	Status    framework.Status `json:"status"`
	Intercept float64          `json:"intercept"`
	// Coefficients has those that are not 0, in the order of their columns.
	Coefficients []Coefficient     `json:"coefficients"`
	Encoding     features.Encoding `json:"encoding"`
}

// Coefficient multiplies one column of the encoded matrix.
type Coefficient struct {
	// Column counts from 0. Name is only for the reader.
	Column int     `json:"column"`
	Name   string  `json:"name"`
	Value  float64 `json:"value"`
}

// header opens a file of any version.
type header struct {
	Format  string          `json:"format"`
	Version json.RawMessage `json:"version"`
}

const (
	format = "magma-model"
	// version must rise with any change that would make an earlier reader predict wrongly.
	version = "1"
)

// Write saves the model whole or not at all.
func (m *Model) Write(path string) error {
	return files.WriteAtomic(path, func(w io.Writer) error {
		e := json.NewEncoder(w)
		e.SetIndent("", "  ")
		return e.Encode(struct {
			header
			*Model
		}{header{Format: format, Version: json.RawMessage(version)}, m})
	})
}

// Read reads and checks a model file.
func Read(path string) (*Model, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("--model: %w", err)
	}
	defer file.Close() //nolint:errcheck // It was only read.
	m, err := decode(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

var errNoModel = errors.New("this is not a model file; \"magma fit --model FILE\" writes one")

func decode(r io.Reader) (*Model, error) {
	text, err := firstValue(r)
	if err != nil {
		return nil, err
	}
	var h header
	if json.Unmarshal(text, &h) != nil || h.Format != format {
		return nil, errNoModel
	}
	if h.Version == nil {
		return nil, errors.New("the model file is damaged: it has no version")
	}
	if string(h.Version) != version {
		return nil, fmt.Errorf("the model file has version %.20s, and this magma reads version %s; use a later magma, or fit the model again", h.Version, version)
	}
	m := &Model{}
	if err := m.fill(text); err != nil {
		return nil, fmt.Errorf("the model file is damaged: %w", err)
	}
	return m, nil
}

// firstValue reads as it parses, so that a large file of another kind is refused at its first bytes.
func firstValue(r io.Reader) (text json.RawMessage, err error) {
	const byteOrderMark = "\uFEFF"
	buffer := bufio.NewReader(r)
	if start, _ := buffer.Peek(len(byteOrderMark)); string(start) == byteOrderMark {
		_, _ = buffer.Discard(len(byteOrderMark)) // They are in the buffer.
	}
	d := json.NewDecoder(buffer)
	err = d.Decode(&text)
	syntax, isSyntax := errors.AsType[*json.SyntaxError](err)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return nil, errors.New("the model file is cut short")
	case isSyntax && syntax.Offset > 1:
		return nil, fmt.Errorf("this is not a model file, or it is damaged at byte %d: %w", syntax.Offset, err)
	case isSyntax || errors.Is(err, io.EOF):
		return nil, errNoModel
	case err == nil && d.More():
		return nil, errors.New("the model file is damaged: more follows its end")
	}
	return text, err
}

// fill takes the model from its JSON. A number that is absent is not taken for 0.
func (m *Model) fill(text []byte) error {
	var given struct {
		Intercept    *float64
		Coefficients []struct{ Column, Value *float64 }
	}
	if err := json.Unmarshal(text, m); err != nil {
		return err
	}
	if err := json.Unmarshal(text, &given); err != nil {
		return err
	}
	switch {
	case given.Intercept == nil || given.Coefficients == nil:
		return errors.New("it lacks the intercept or the coefficients")
	case !slices.Contains([]string{"squares", "huber", "logistic", "poisson"}, m.Loss):
		return fmt.Errorf("there is no loss %q", m.Loss)
	case m.Classifies() && len(m.Encoding.Classes) != 2:
		return errors.New("the logistic loss needs two classes")
	}
	previous := -1
	for k, c := range m.Coefficients {
		if given.Coefficients[k].Column == nil || given.Coefficients[k].Value == nil {
			return fmt.Errorf("coefficient %d lacks its column or its value", k+1)
		}
		if c.Column <= previous || c.Column >= m.Encoding.Width() {
			return fmt.Errorf("the column of coefficient %d is out of order or out of range", k+1)
		}
		previous = c.Column
	}
	return nil
}

// Classifies reports whether the model predicts the probability of a label.
func (m *Model) Classifies() bool { return m.Loss == "logistic" }
