//! Interpolants as types, so that one corrector can be registered once for each.

use std::fmt::Debug;

use crate::numeric::interpolate::Kind;

pub(super) trait Curve: Debug + Send + Sync {
    const KIND: Kind;
}

macro_rules! curves {
    ($($name:ident),*) => {$(
        #[derive(Debug)]
        pub(super) struct $name;

        impl Curve for $name {
            const KIND: Kind = Kind::$name;
        }
    )*};
}
curves!(Nearest, Linear, Pchip, Spline, Makima);
