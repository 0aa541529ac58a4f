//! Figures of every kind at every width, judged from their SVG as resvg lays it out.

use resvg::usvg::{Group, Node, Rect};

use super::*;

const METHODS: [&str; 5] = [
    "Removal",
    "Linear filling",
    "Hermite filling",
    "Heart timing",
    "Lipponen–Tarvainen (NeuroKit2)",
];

fn looks() -> Vec<Style> {
    crate::report::palette::of_names(&[
        "remove",
        "gap-linear",
        "gap-hermite",
        "heart-timing",
        "dvc",
    ])
}

fn categories<T: ToString>(names: impl IntoIterator<Item = T>) -> Axis {
    let names = names.into_iter().map(|name| name.to_string()).collect();
    Axis { scale: Scale::Categories(names), ..Axis::default() }
}

fn figure(panel: &Panel, count: usize, columns: usize, swatch: fn(Style) -> Swatch) -> Figure {
    Figure {
        title: "The error of each feature after correction, against the share of lost beats".into(),
        subtitle: "Synthetic data".into(),
        legend: METHODS
            .iter()
            .zip(looks())
            .map(|(name, look)| (name.to_string(), swatch(look)))
            .collect(),
        panels: vec![panel.clone(); count],
        columns,
    }
}

fn boxes() -> Figure {
    let mut layers = Vec::new();
    let middle = |state: usize, method: usize| state as f64 + 0.16 * (method as f64 - 2.0);
    for state in 0..2 {
        for (method, look) in looks().into_iter().enumerate() {
            let (x, y) = (middle(state, method), 30.0 + 4.0 * (method % 3 + state) as f64);
            layers.push(Layer::Line(vec![(x, y - 20.0), (x, y + 20.0)], look.solid().thin()));
            layers.push(Layer::Bar([(x - 0.07, y - 9.0), (x + 0.07, y + 9.0)], look));
        }
    }
    for method in 0..5 {
        let text = ["*", "**", "p < 0.001", "n.s.", "***"][method].to_owned();
        layers.push(Layer::Bracket {
            from: middle(0, method),
            to: middle(1, method),
            y: 50.0,
            text,
        });
    }
    let (x, y) = (categories(["Supine", "Tilt"]), Axis::labelled("Power in the high band (ms²)"));
    figure(
        &Panel { title: "Bursts of 10 s".into(), x, y, layers, ..Panel::default() },
        4,
        4,
        Swatch::Bar,
    )
}

fn lines(count: usize, columns: usize, is_named: bool) -> Figure {
    let mut panel = Panel {
        title: "Low-frequency power, by Lomb's method".into(),
        x: Axis {
            ticks: vec![0.0, 1.0, 5.0, 15.0, 25.0, 35.0],
            ..Axis::labelled("Beats lost (%)")
        },
        y: Axis { scale: Scale::Log, ..Axis::labelled("Median of the relative error (%)") },
        layers: vec![Layer::Upright(20.0, Style::new(Colour::GREY, Marker::Dot).thin().dashed())],
        ..Panel::default()
    };
    for ((slope, name), look) in (1..).map(f64::from).zip(METHODS).zip(looks()) {
        let points: Vec<Point> = panel.x.ticks.iter().map(|&x| (x, 0.2 + slope * x)).collect();
        panel.line_names.extend(is_named.then(|| Tag {
            text: name.into(),
            at: points[5],
            colour: look.colour,
        }));
        panel.layers.extend([
            Layer::Band(
                points.iter().map(|&(x, y)| (x, [0.8 * y, 1.2 * y])).collect(),
                look.colour,
            ),
            Layer::Line(points.clone(), look),
            Layer::Markers(vec![(15.0, 9.0 * slope)], Style { marker: Marker::Cross, ..look }),
            Layer::Markers(points, look),
        ]);
    }
    figure(&panel, count, columns, Swatch::MarkedLine)
}

fn beats() -> Figure {
    let row = |y: u8| {
        let beats = (0..40u8).filter(|x| !(x + y).is_multiple_of(7)).map(|x| (x.into(), y.into()));
        Layer::Markers(beats.collect(), looks()[usize::from(y) % 5])
    };
    let (x, y) = (categories(1..=40), categories((1..=10).map(|k| format!("{}% of beats", 5 * k))));
    figure(
        &Panel { x, y, layers: (0..10).map(row).collect(), ..Panel::default() },
        1,
        1,
        Swatch::Marker,
    )
}

fn tachograms() -> Figure {
    let mut points: Vec<Point> = (0..3000)
        .map(f64::from)
        .map(|k| (0.8 * k, 800.0 + 40.0 * (k / 30.0).sin() + 9.0 * k.sin()))
        .collect();
    (points[900].1, points[2000].1) = (1600.0, 400.0);
    let mut layers = [900, 2000].map(|k| Layer::Arrow(points[k], Colour::INK)).to_vec();
    layers.push(Layer::Line(points, looks()[0].solid().thin()));
    let (x, y) = (Axis::labelled("Time (s)"), Axis::labelled("RR interval (ms)"));
    figure(&Panel { x, y, layers, shape: Shape::Wide, ..Panel::default() }, 2, 1, Swatch::Line)
}

fn heatmaps() -> Figure {
    let cell = |k: u8| {
        let (x, y, colour) = (f64::from(k % 5), f64::from(k / 5), sequential(f64::from(k) / 15.0));
        let text = Layer::Text((x, y), METHODS[usize::from(k) % 4].into(), colour.contrast());
        [Layer::Block([(x - 0.49, y - 0.48), (x + 0.49, y + 0.48)], colour), text]
    };
    let (x, y) = (categories(METHODS), categories(["SDNN", "RMSSD", "LF/HF"]));
    let panel = Panel { x, y, layers: (0..15).flat_map(cell).collect(), ..Panel::default() };
    Figure { legend: Vec::new(), ..figure(&panel, 3, 3, Swatch::Line) }
}

fn named_points() -> Figure {
    let mut panel = Panel { shape: Shape::Square, ..Panel::default() };
    for (k, (name, look)) in METHODS.iter().zip(looks()).cycle().take(10).enumerate() {
        let at = (1e5 * (k as f64).powi(3), (k % 3) as f64);
        panel.point_names.push(Tag { text: name.to_string(), at, colour: look.colour });
        panel.layers.push(Layer::Markers(vec![at], look));
    }
    figure(&panel, 1, 1, Swatch::Marker)
}

fn gallery() -> [(&'static str, Figure); 7] {
    [
        ("boxes", boxes()),
        ("lines", lines(12, 4, false)),
        ("named lines", lines(2, 2, true)),
        ("beats", beats()),
        ("tachograms", tachograms()),
        ("heatmaps", heatmaps()),
        ("named points", named_points()),
    ]
}

/// Each text, with its size in points and the box around its ink.
fn texts(group: &Group, found: &mut Vec<(String, f32, Rect)>) {
    for node in group.children() {
        match node {
            Node::Group(group) => texts(group, found),
            Node::Text(text) => {
                let (chunk, transform) = (&text.chunks()[0], text.abs_transform());
                let size = chunk.spans()[0].font_size().get() * transform.sx.hypot(transform.ky);
                let ink = text.flattened().bounding_box().transform(transform).unwrap();
                found.push((chunk.text().to_owned(), size * 72.0 / 96.0, ink));
            }
            _ => {}
        }
    }
}

/// Returns its texts, once it is sure that none is cut off or covers another.
fn legible(name: &str, figure: &Figure, width: Width) -> Vec<(String, f32, Rect)> {
    let (tree, mut found) = (figure.draw(width).unwrap().tree().unwrap(), Vec::new());
    texts(tree.root(), &mut found);
    let page = tree.size().to_rect(0.0, 0.0).unwrap();
    for (index, (text, _, ink)) in found.iter().enumerate() {
        let is_inside = ink.left() >= 0.0
            && ink.top() >= 0.0
            && ink.right() <= page.right()
            && ink.bottom() <= page.bottom();
        assert!(is_inside, "{name} at {width:?}: {text} is cut off");
        for (other, _, theirs) in &found[..index] {
            assert!(ink.intersect(theirs).is_none(), "{name} at {width:?}: {text} covers {other}");
        }
    }
    found
}

#[test]
fn at_any_width_no_text_is_under_7_pt_or_covered_or_cut() {
    for (name, figure) in gallery() {
        legible(name, &figure, Width::Screen);
        for millimetres in [40.0, 61.7, 85.0, 120.0, 180.0, 500.0] {
            let found = legible(name, &figure, Width::Millimetres(millimetres));
            for (text, points, _) in &found {
                assert!(*points >= 7.0, "{name} at {millimetres} mm: {text} is {points} pt");
            }
            let written: String = found.iter().flat_map(|text| text.0.split(' ')).collect();
            let panel = &figure.panels[0];
            let names = panel.line_names.iter().chain(&panel.point_names).map(|tag| &tag.text);
            for text in names.chain([&figure.title, &panel.title, &panel.x.label, &panel.y.label]) {
                assert!(written.contains(&text.replace(' ', "")), "{name} lacks {text}");
            }
        }
    }
}

#[test]
fn the_pdf_and_the_png_have_the_width_that_was_asked() {
    for millimetres in [85.0, 180.0] {
        let [_, (_, png), (_, pdf)] =
            boxes().draw(Width::Millimetres(millimetres)).unwrap().files().unwrap();
        let pdf = String::from_utf8_lossy(&pdf);
        let page = pdf.split("/MediaBox [0 0 ").nth(1).unwrap().split(' ').next().unwrap();
        assert!((page.parse::<f64>().unwrap() / 72.0 * 25.4 - millimetres).abs() < 0.001, "{page}");
        assert!(pdf.contains("/FontFile2") && !pdf.contains("/Subtype /Image"));
        let reader = png::Decoder::new(&png[..]).read_info().unwrap();
        let (across, per_metre) = (reader.info().width, reader.info().pixel_dims.unwrap().xppu);
        assert!(f64::from(per_metre) * 0.0254 >= 300.0);
        assert!((1e3 * f64::from(across) / f64::from(per_metre) - millimetres).abs() < 0.05);
    }
    for wrong in [f64::NAN, -85.0, 39.0, 1e9] {
        let error = boxes().draw(Width::Millimetres(wrong)).unwrap_err();
        assert!(error.to_string().contains("ask for 40 to 500 mm"));
    }
}

#[test]
fn twelve_panels_fit_a_journals_page_at_both_widths() {
    for millimetres in [85.0, 180.0] {
        let tree =
            lines(12, 4, false).draw(Width::Millimetres(millimetres)).unwrap().tree().unwrap();
        assert!(tree.size().height() / 96.0 * 25.4 < 250.0, "{:?}", tree.size());
    }
}

#[test]
fn several_panels_have_letters_beyond_z_and_one_has_none() {
    let letters = |count: usize| -> Vec<String> {
        let panels = vec![Panel::default(); count];
        let figure = Figure { panels, columns: 4, ..Figure::default() };
        let found = legible("empty", &figure, Width::Screen).into_iter().map(|text| text.0);
        found.filter(|text| text.chars().all(char::is_alphabetic)).collect()
    };
    assert!(letters(1).is_empty());
    assert_eq!(letters(28)[24..], ["y", "z", "aa", "ab"]);
}

#[test]
fn data_lies_where_the_axes_say() {
    let look = Style::new(Colour(0x12_3456), Marker::Circle);
    let panel = Panel {
        x: Axis { reach: vec![0.0, 8.0], ..Axis::default() },
        y: Axis { scale: Scale::Log, reach: vec![100.0, 1e5], ..Axis::default() },
        layers: vec![Layer::Markers(vec![(6.0, 1000.0)], look)],
        ..Panel::default()
    };
    let drawing = Figure { panels: vec![panel], ..Figure::default() }.draw(Width::Screen).unwrap();
    let svg = resvg::usvg::roxmltree::Document::parse(drawing.svg()).unwrap();
    let number = |text: Option<&str>, name: &str| -> f64 {
        let mut nodes = svg.descendants().filter(|node| node.has_attribute(name));
        nodes.find(|node| node.text() == text).unwrap().attribute(name).unwrap().parse().unwrap()
    };
    assert_eq!(number(None, "cx"), number(Some("6"), "x"));
    // The label's baseline is 0.35 of its 120 pixels below its middle.
    assert_eq!(number(None, "cy"), number(Some("1000"), "y") - 42.0);
    let decades = ["100", "1000", "10000"].map(|label| number(Some(label), "y"));
    assert!((decades[0] + decades[2] - 2.0 * decades[1]).abs() <= 2.0 && decades[0] > decades[2]);
}

#[test]
fn any_number_is_drawn_or_left_out() {
    let odd = [f64::NAN, f64::INFINITY, f64::MAX, f64::MIN, 5e-324, -0.0, 1.0, 1.0 + 1e-15, 1e18];
    for (a, b) in odd.iter().enumerate().flat_map(|(k, &a)| odd[k..].iter().map(move |&b| (a, b))) {
        let (look, points) = (looks()[1], vec![(a, b), (b, a)]);
        let panel = |scale: Scale| Panel {
            x: Axis { scale: scale.clone(), ticks: vec![a, b], ..Axis::default() },
            y: Axis { scale, ..Axis::default() },
            layers: vec![
                Layer::Line(points.clone(), look),
                Layer::Markers(points.clone(), look),
                Layer::Band(vec![(a, [a, b]), (b, [b, a])], look.colour),
                Layer::Bar([(a, b), (b, a)], look),
                Layer::Guide(a, look),
                Layer::Upright(b, look),
                Layer::Arrow((a, b), look.colour),
                Layer::Text((a, b), "t".into(), look.colour),
                Layer::Bracket { from: a, to: b, y: a, text: "*".into() },
            ],
            line_names: vec![Tag { text: "l".into(), at: (a, b), colour: look.colour }],
            point_names: vec![Tag { text: "p".into(), at: (a, b), colour: look.colour }],
            ..Panel::default()
        };
        let panels = [Scale::Linear, Scale::Log, Scale::Categories(Vec::new())].map(panel).into();
        let drawing =
            Figure { panels, columns: 3, ..Figure::default() }.draw(Width::Screen).unwrap();
        assert!(!drawing.svg().contains("NaN") && !drawing.svg().contains("inf"), "{a} {b}");
        assert!(drawing.tree().unwrap().size().height() < 3000.0, "{a} {b}");
    }
    assert!(Figure::default().draw(Width::Screen).unwrap().files().is_ok());
}

#[test]
fn a_users_text_stays_text_in_every_format() {
    let text = "</svg><b>&\"\u{0}\u{ffff} 心拍 نبض 😀";
    let mut figure = lines(1, 1, true);
    figure.title = text.into();
    figure.panels[0].line_names[0].text = "W".repeat(100_000);
    let drawing = figure.draw(Width::Millimetres(85.0)).unwrap();
    assert!(drawing.svg().contains(">&lt;/svg&gt;&lt;b&gt;&amp;&quot; 心拍 نبض 😀</text>"));
    assert!(drawing.files().is_ok());
    // Several are set in one page.
    assert!(!drawing.svg().contains(" id="));
}
