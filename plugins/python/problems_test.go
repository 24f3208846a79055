package python

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/plugins/host"
)

func TestParametersArriveWithTheirTypes(t *testing.T) {
	t.Parallel()
	c, _ := catalog(t)
	described := must(c.Find(t.Context(), host.Problem, "typed"))
	const list = "[{count  int 3} {lambda a weight float 2} {is-on  bool } {names  list } {place  string } {shape one of round, flat string round} {needed  int }]"
	if got := fmt.Sprint(described.Params); got != list || described.Summary != "reports its parameters" {
		t.Errorf("%q has the parameters %s", described.Summary, got)
	}
	for want, v := range map[string]values{
		"(3, 2.0, False, [], None, 'round')":                    {"needed": "1"},
		"(-7, 0.001, True, ['a', 'b'], PosixPath('é'), 'flat')": {"needed": "1", "count": "-7", "lambda": "1e-3", "is-on": "true", "names": "a,b", "place": "é", "shape": "flat"},
	} {
		if got := must(open(t, c, "typed", v).SetUp(t.Context())).Details[0].Text; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	for want, v := range map[string]values{
		"needed has no default":       nil,
		"'1.5' is not a whole number": {"needed": "1.5"},
		"is not one of round, flat":   {"needed": "1", "shape": "square"},
	} {
		_, err := c.Open(t.Context(), "typed", v)
		wantWords(t, fmt.Sprint(err), want)
	}
}

func TestALevelGetsTheNewtonModel(t *testing.T) {
	t.Parallel()
	c, _ := catalog(t)
	optimum := solve(t.Context(), t, open(t, c, "py-chain", nil), host.Choice{Method: "restarted-fista"}, framework.Settings{}).Objective
	calls := map[string]float64{}
	for _, extra := range []string{"", "term", "hessian", "product"} {
		choice := host.Choice{}
		if extra == "product" {
			choice.Set = values{"newton.matrix-free": "true"}
		}
		o := solve(t.Context(), t, open(t, c, "py-chain", values{"extra": extra}), choice, framework.Settings{})
		o.want(t, optimum, 20)
		if o.choice.Model != "newton" {
			t.Errorf("with %q it gets the model %s", extra, o.choice.Model)
		}
		calls[extra] = must(o.instance.Finish(o.X))[0].Value
	}
	if calls["hessian"] >= calls[""] || calls["product"] > 2*calls[""] {
		t.Errorf("the second derivatives save no evaluations: %v", calls)
	}
}

func TestALinearModelGetsSupportLevelsAndAGap(t *testing.T) {
	t.Parallel()
	c, _ := catalog(t)
	for _, v := range []values{
		{"storage": "rows", "loss": "squares"}, {"storage": "columns", "loss": "huber"}, {"storage": "sparse", "loss": "poisson"},
		{"storage": "operator", "loss": "logistic", "own": "true"},
	} {
		want := solve(t.Context(), t, open(t, c, "go-model", values{"loss": v["loss"], "intercept": "true"}), host.Choice{}, framework.Settings{})
		got := solve(t.Context(), t, open(t, c, "model", v), host.Choice{}, framework.Settings{})
		got.want(t, want.Objective, want.Tried+1)
		if got.choice.Model != "support" || !got.Certificate.IsProof() {
			t.Errorf("%v gets %s and a %s", v, got.choice.Model, got.Certificate.Kind)
		}
	}
}

func TestStagesChangeADeclaredLevel(t *testing.T) {
	t.Parallel()
	c, _ := catalog(t)
	want := solve(t.Context(), t, open(t, c, "go-model", values{"loss": "logistic", "intercept": "true"}), host.Choice{}, framework.Settings{})
	s := open(t, c, "model", values{"stages": "3"})
	method, _, _ := s.Method(t.Context(), host.Choice{})
	instance, objectives := must(s.SetUp(t.Context())), []float64{}
	for k := range instance.Stages {
		instance.Stage(k)
		objectives = append(objectives, must(framework.Solve(t.Context(), instance.Level, method, framework.Settings{})).Objective)
	}
	if len(objectives) != 3 || objectives[0] <= objectives[1] || math.Abs(objectives[2]/want.Objective-1) > 2e-6 {
		t.Errorf("the objectives are %v; they should fall to %v", objectives, want.Objective)
	}
}

func TestAQuadraticGetsMultigrid(t *testing.T) {
	t.Parallel()
	c, _ := catalog(t)
	s := open(t, c, "obstacle", nil)
	got := solve(t.Context(), t, s, host.Choice{}, framework.Settings{})
	got.want(t, solve(t.Context(), t, s, host.Choice{Method: "restarted-fista"}, framework.Settings{}).Objective, 10)
	if got.choice.Model != "truncated" || floats.Max(got.X) != 0.2 {
		t.Errorf("the model is %s, and the membrane reaches %v", got.choice.Model, floats.Max(got.X))
	}
}

func TestNumPysTermsAndLossesAreTheStockOnes(t *testing.T) {
	t.Parallel()
	c, _ := catalog(t)
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(n int, size float64) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = size * random.NormFloat64()
		}
		return v
	}
	levelOf := func(problem string, v values) framework.Level {
		return must(open(t, c, problem, v).SetUp(t.Context())).Level
	}
	stock, own := levelOf("penalised", nil).Term().(terms.Penalty), levelOf("penalised", values{"own": "true"}).Term()
	for range 50 {
		v, step, want, got := draw(6, 2), random.Float64(), make([]float64, 6), make([]float64, 6)
		stock.Prox(want, v, step)
		own.Prox(got, v, step)
		if !floats.EqualApprox(got, want, 1e-14) || math.Abs(own.Value(want)-stock.Value(want)) > 1e-13 {
			t.Fatalf("the prox of %v is %v, want %v; the values are %v and %v", v, got, want, own.Value(want), stock.Value(want))
		}
	}
	for _, loss := range []string{"squares", "huber", "poisson"} {
		x, want, got := draw(150, 0.1), make([]float64, 150), make([]float64, 150)
		inGo := must(must(goModel{Loss: loss, Intercept: true}.Load(t.Context())).SetUp(t.Context())).Level.Eval(want, x)
		inNumPy := levelOf("model", values{"loss": loss, "own": "true"}).Eval(got, x)
		if math.Abs(inNumPy/inGo-1) > 1e-12 || !floats.EqualApprox(got, want, 1e-9) {
			t.Errorf("%s is %v, want %v, or the gradients differ", loss, inNumPy, inGo)
		}
	}
}

// BenchmarkEval is the cost of an evaluation that does no work, at a million variables.
func BenchmarkEval(b *testing.B) {
	c, _ := catalog(b)
	l := must(open(b, c, "idle", nil).SetUp(b.Context())).Level
	grad, x := framework.NewVector(l), framework.NewVector(l)
	l.Eval(grad, x)
	for b.Loop() {
		l.Eval(grad, x)
	}
}
