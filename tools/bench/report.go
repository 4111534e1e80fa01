package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
)

// table is a Markdown table whose cells are separated by " | ".
type table struct {
	name string
	rows []string
}

func newTable(name, heading string) *table {
	return &table{name, []string{"| " + heading + " |", "|" + strings.Repeat("---|", strings.Count(heading, "|")+1)}}
}

func (t *table) add(format string, args ...any) {
	t.rows = append(t.rows, "| "+fmt.Sprintf(format, args...)+" |")
}

func verdict(met bool) string {
	if met {
		return "yes"
	}
	return "**no**"
}

// print prints a table, and puts it between its markers in the docs if asked to.
func (b *bench) print(t *table) {
	text := fmt.Sprintf("%s\n\nY = %.2f s in this run.", strings.Join(t.rows, "\n"), b.y)
	if fmt.Printf("\n### %s\n\n%s\n", t.name, text); b.docs == "" {
		return
	}
	pages, err := filepath.Glob(filepath.Join(b.docs, "*.md"))
	check(err)
	open, end := "<!-- bench:"+t.name+" -->\n", "<!-- /bench -->"
	for _, page := range pages {
		data, err := os.ReadFile(page)
		check(err)
		if block := regexp.MustCompile("(?s)" + open + ".*?" + end); block.Match(data) {
			check(os.WriteFile(page, block.ReplaceAllLiteral(data, []byte(open+text+"\n"+end)), 0o644))
		}
	}
}

// figure is a plot of named series.
type figure struct {
	name, title, x, y string
	logX, logY        bool
	order             []string
	series            map[string]plotter.XYs
}

func (f *figure) add(series string, x, y float64) {
	if f.series == nil {
		f.series = map[string]plotter.XYs{}
	}
	if f.series[series] == nil {
		f.order = append(f.order, series)
	}
	f.series[series] = append(f.series[series], plotter.XY{X: x, Y: y})
}

func (b *bench) save(f *figure) {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text, p.Legend.Top = f.title, f.x, f.y, true
	p.Add(plotter.NewGrid())
	for i, name := range f.order {
		line, points, err := plotter.NewLinePoints(f.series[name])
		check(err)
		line.Color, points.Color, points.Shape = plotutil.DarkColors[i%len(plotutil.DarkColors)], plotutil.DarkColors[i%len(plotutil.DarkColors)], plotutil.Shape(i)
		p.Add(line, points)
		p.Legend.Add(name, line, points)
	}
	for axis, log := range map[*plot.Axis]bool{&p.X: f.logX, &p.Y: f.logY} {
		if log {
			axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
		}
	}
	// The legend gets an empty strip on the right.
	if f.logX {
		p.X.Max *= max(2, math.Pow(p.X.Max/p.X.Min, 0.55))
	} else {
		p.X.Max += 0.55 * (p.X.Max - p.X.Min)
	}
	dir := b.work
	if b.docs != "" {
		dir = filepath.Join(b.docs, "img")
	}
	check(os.MkdirAll(dir, 0o755))
	picture, err := p.WriterTo(20*vg.Centimeter, 10*vg.Centimeter, "svg")
	check(err)
	var svg strings.Builder
	_, err = picture.WriteTo(&svg)
	check(err)
	// The layout assumes these widths, and few viewers have the first font.
	portable := strings.ReplaceAll(svg.String(), "font-family:Liberation Serif", "font-family:Liberation Serif,Times New Roman,Times,serif")
	check(os.WriteFile(filepath.Join(dir, f.name+".svg"), []byte(portable), 0o644))
	fmt.Printf("\nplot: %s\n", filepath.Join(dir, f.name+".svg"))
}
