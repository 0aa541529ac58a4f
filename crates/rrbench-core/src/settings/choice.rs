//! Settings that take one of a few words.

use serde::Serialize;

/// Make one with [`choices!`](crate::settings::choices).
pub trait Choice: Copy + Serialize + Send + Sync + 'static {
    /// Each value, with a line about it or none.
    const ALL: &[(Self, &str)];

    /// As a user writes it.
    fn word(self) -> String {
        serde_json::to_value(self).map_or_else(|_| String::new(), |value| super::plain(&value))
    }
}

/// An enum whose values users write in kebab case. A value's doc comment is its line of help.
#[macro_export]
#[doc(hidden)]
macro_rules! choices {
    ($(#[$own:meta])* $name:ident { $($(#[doc = $about:literal])? $choice:ident),+ $(,)? }) => {
        $(#[$own])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "kebab-case")]
        pub enum $name { $($(#[doc = $about])? $choice),+ }

        impl $crate::settings::Choice for $name {
            const ALL: &[(Self, &str)] = &[$((Self::$choice, concat!($($about)?))),+];
        }
    };
}
pub use choices;
