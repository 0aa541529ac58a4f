//! One recording before and after a correction.

use rrbench_core::numeric::stats::quantile;
use rrbench_core::series::{Interval, Origin, RrSeries, Span};

use super::palette;
use super::plot::{Axis, Colour, Figure, Layer, Marker, Panel, Point, Shape, Style, Swatch};

/// A longer recording is drawn by the extremes of this many slices, which looks the same.
const SLICES: f64 = 1500.0;

const GAP: Colour = Colour(0xe0_e0e0);
const RECORDED: Style = Style::new(Colour::INK, Marker::Circle).thin();
const OFF_SCALE: Style = Style::new(Colour::GREY, Marker::Triangle);

/// What both panels share, so that they can be compared.
struct SharedAxes {
    span: Span,
    /// Seconds in a unit of the time axis, and its name.
    unit: (f64, &'static str),
    /// In ms. A drop-out is drawn at the top, or it would flatten the rest.
    range: [f64; 2],
}

pub(crate) fn tachogram(name: &str, method: &str, before: &RrSeries, after: &RrSeries) -> Figure {
    let span = before.span();
    let unit = match span.length() {
        ..600.0 => (1.0, "s"),
        ..14_400.0 => (60.0, "min"),
        _ => (3600.0, "h"),
    };
    let mut ms: Vec<f64> =
        [before, after].iter().flat_map(|s| s.durations()).map(|s| 1e3 * s).collect();
    let ceiling = 3.2 * quantile(&mut ms, 0.5);
    let top = ms.iter().copied().filter(|&ms| ms <= ceiling).fold(0.0, f64::max);
    let top = if quantile(&mut ms, 1.0) > top { 1.1 * top } else { top };
    let frame = SharedAxes { span, unit, range: [quantile(&mut ms, 0.0), top] };

    // Full-sized markers would bury the line of a long recording.
    let marker = if after.len() > 2000 { Marker::Dot } else { Marker::Circle };
    let estimated = Style::new(palette::of_name(method).colour, marker);
    let panels = [("Before", before), ("After", after)];
    let panels: Vec<Panel> =
        panels.map(|(title, series)| frame.panel(title, series, estimated)).into();
    let layers = || panels.iter().flat_map(|panel| &panel.layers);
    let has_markers = |style: Style| {
        layers().any(
            |layer| matches!(layer, Layer::Markers(all, own) if *own == style && !all.is_empty()),
        )
    };
    let legend = [
        ("Intervals", Swatch::Line(RECORDED), true),
        ("Estimated", Swatch::Marker(estimated), has_markers(estimated)),
        ("Above the scale", Swatch::Marker(OFF_SCALE), has_markers(OFF_SCALE)),
        ("Gap", Swatch::Block(GAP), layers().any(|layer| matches!(layer, Layer::Block(..)))),
    ];
    let legend =
        legend.into_iter().filter(|entry| entry.2).map(|e| (e.0.to_owned(), e.1)).collect();
    let title = format!("Correction by {method}");
    Figure { title, subtitle: name.to_owned(), legend, panels, columns: 1 }
}

impl SharedAxes {
    fn point(&self, interval: &Interval) -> Point {
        (interval.end / self.unit.0, (1e3 * interval.duration).min(self.range[1]))
    }

    fn slice(&self, time: f64) -> i64 {
        (SLICES * (time - self.span.start) / self.span.length()) as i64
    }

    /// The shortest and the longest interval of each slice, in time order.
    fn extremes(&self, intervals: &[Interval]) -> Vec<Point> {
        let mut points = Vec::new();
        for slice in intervals.chunk_by(|a, b| self.slice(a.end) == self.slice(b.end)) {
            let by_length = |a: &&Interval, b: &&Interval| a.duration.total_cmp(&b.duration);
            let (shortest, longest) =
                (slice.iter().min_by(by_length), slice.iter().max_by(by_length));
            let is_extreme = |interval: &&Interval| [shortest, longest].contains(&Some(interval));
            points.extend(slice.iter().filter(is_extreme).map(|interval| self.point(interval)));
        }
        points
    }

    fn panel(&self, title: &str, series: &RrSeries, estimated: Style) -> Panel {
        let ([low, high], unit) = (self.range, self.unit.0);
        // A gap too narrow to see would only break the line into dust.
        let is_seen = |seconds: f64| seconds > self.span.length() / SLICES / 2.0;
        let block =
            |gap: Span| Layer::Block([(gap.start / unit, low), (gap.end / unit, high)], GAP);
        let mut layers: Vec<Layer> =
            series.gaps().filter(|g| is_seen(g.length())).map(block).collect();
        for run in series.intervals().chunk_by(|a, b| !is_seen(b.start() - a.end)) {
            layers.push(match run {
                [alone] => {
                    Layer::Markers(vec![self.point(alone)], Style::new(Colour::INK, Marker::Dot))
                }
                _ => Layer::Line(self.extremes(run), RECORDED),
            });
        }
        let mut mark = |style, is_marked: &dyn Fn(&Interval) -> bool| {
            let marked: Vec<Interval> =
                series.intervals().iter().copied().filter(is_marked).collect();
            layers.push(Layer::Markers(self.extremes(&marked), style));
        };
        mark(estimated, &|interval| interval.origin == Origin::Estimated);
        mark(OFF_SCALE, &|interval| 1e3 * interval.duration > high);
        let times = vec![self.span.start / unit, self.span.end / unit];
        Panel {
            title: title.to_owned(),
            x: Axis { reach: times, ..Axis::labelled(format!("Time ({})", self.unit.1)) },
            y: Axis { reach: vec![low, high], ..Axis::labelled("RR interval (ms)") },
            layers,
            shape: Shape::Wide,
            ..Panel::default()
        }
    }
}
