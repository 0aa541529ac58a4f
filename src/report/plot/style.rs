//! Colours and markers.

/// `0xRRGGBB`
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Colour(pub u32);

impl Colour {
    pub const INK: Self = Self(0x22_2222);
    pub const GREY: Self = Self(0x77_7777);
    pub const WHITE: Self = Self(0xff_ffff);

    pub(super) fn channels(self) -> [u8; 3] {
        let [_, red, green, blue] = self.0.to_be_bytes();
        [red, green, blue]
    }

    /// The colour `share` of the way to `other`.
    pub fn towards(self, other: Self, share: f64) -> Self {
        let mix = |k: usize| {
            (f64::from(self.channels()[k]) * (1.0 - share) + f64::from(other.channels()[k]) * share)
                as u8
        };
        Self(u32::from_be_bytes([0, mix(0), mix(1), mix(2)]))
    }

    /// From 0 to 255.
    fn lightness(self) -> f64 {
        let [red, green, blue] = self.channels().map(f64::from);
        0.3 * red + 0.59 * green + 0.11 * blue
    }

    /// Lightness from 0 to 1, green to red, and blue to yellow, in Ottosson's Oklab (2020), where
    /// equal distances look equally different.
    pub fn oklab(self) -> [f64; 3] {
        const TO_CONES: [[f64; 3]; 3] = [
            [0.412_221, 0.536_333, 0.051_446],
            [0.211_903, 0.680_700, 0.107_397],
            [0.088_302, 0.281_719, 0.629_979],
        ];
        const TO_OPPONENTS: [[f64; 3]; 3] = [
            [0.210_454, 0.793_618, -0.004_072],
            [1.977_998, -2.428_592, 0.450_594],
            [0.025_904, 0.782_772, -0.808_676],
        ];
        let times = |matrix: [[f64; 3]; 3], [x, y, z]: [f64; 3]| {
            matrix.map(|[a, b, c]| a * x + b * y + c * z)
        };
        let light = self.channels().map(|channel| match f64::from(channel) / 255.0 {
            dark @ ..0.04045 => dark / 12.92,
            value => ((value + 0.055) / 1.055).powf(2.4),
        });
        times(TO_OPPONENTS, times(TO_CONES, light).map(f64::cbrt))
    }

    /// For text on this background.
    pub fn contrast(self) -> Self {
        if self.lightness() > 135.0 { Self::INK } else { Self::WHITE }
    }

    /// The same hue, dark enough for text on white.
    pub(super) fn readable(self) -> Self {
        self.towards(Self(0), (1.0 - 115.0 / self.lightness()).max(0.0))
    }
}

/// From light at 0 to dark at 1, with a lightness that falls steadily, so it survives grey print.
pub(crate) fn sequential(share: f64) -> Colour {
    const STOPS: [u32; 5] = [0xff_ffd9, 0xc7_e9b4, 0x41_b6c4, 0x22_5ea8, 0x08_1d58];
    let position = share.clamp(0.0, 1.0) * 4.0;
    let below = (position as usize).min(3);
    Colour(STOPS[below]).towards(Colour(STOPS[below + 1]), position - below as f64)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Marker {
    Circle,
    Square,
    Triangle,
    Diamond,
    DownTriangle,
    LeftTriangle,
    RightTriangle,
    Star,
    /// Small and translucent, for clouds of points.
    Dot,
    /// Edged in white, so that it shows on top of a bar.
    Cross,
}

/// The dashes of a line and the hatch of a bar, which tell series apart without colour.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pattern {
    Solid,
    Dashes,
    Dots,
    DashDot,
    LongDashes,
    ShortDashes,
    DashDotDot,
    SparseDots,
    LongShort,
    SparseDashes,
}

impl Pattern {
    /// The lengths of dashes and of spaces, in turn.
    pub(super) fn dashes(self) -> &'static [f64] {
        match self {
            Self::Solid => &[],
            Self::Dashes => &[6.0, 3.5],
            Self::Dots => &[1.6, 2.2],
            Self::DashDot => &[7.0, 2.2, 1.6, 2.2],
            Self::LongDashes => &[12.0, 2.8],
            Self::ShortDashes => &[3.6, 1.6],
            Self::DashDotDot => &[7.0, 2.0, 1.6, 2.0, 1.6, 2.0],
            Self::SparseDots => &[1.8, 4.6],
            Self::LongShort => &[11.0, 2.2, 4.0, 2.2],
            Self::SparseDashes => &[4.5, 6.0],
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Style {
    pub colour: Colour,
    pub marker: Marker,
    /// Whether the marker is an outline.
    pub is_hollow: bool,
    /// Whether the marker is small and translucent, as in a cloud of points.
    pub is_faint: bool,
    pub width: f64,
    pub pattern: Pattern,
}

impl Style {
    pub const fn new(colour: Colour, marker: Marker) -> Self {
        Self {
            colour,
            marker,
            is_hollow: false,
            is_faint: false,
            width: 1.8,
            pattern: Pattern::Solid,
        }
    }

    pub const fn thin(self) -> Self {
        Self { width: 1.0, ..self }
    }

    pub const fn faint(self) -> Self {
        Self { is_faint: true, ..self }
    }

    pub const fn dashed(self) -> Self {
        Self { pattern: Pattern::Dashes, ..self }
    }

    pub const fn solid(self) -> Self {
        Self { pattern: Pattern::Solid, ..self }
    }
}
