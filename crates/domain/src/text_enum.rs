//! Enums that travel as text: read in any letter case, stored in lower case, shown in plain words.

use std::fmt::Formatter;
use std::marker::PhantomData;

use serde::de::Visitor;

pub trait TextEnum: Copy + PartialEq + 'static {
    const ALL: &'static [Self];

    /// The lower-case name, as the database holds it.
    fn as_str(self) -> &'static str;

    /// What a person reads.
    fn label(self) -> &'static str;

    /// Ignores case and punctuation, so `Father-in-law` and `FATHER_IN_LAW` are the same.
    fn parse(text: &str) -> Option<Self> {
        fn letters(text: &str) -> impl Iterator<Item = char> {
            text.trim()
                .chars()
                .filter(|c| !matches!(c, '_' | '-' | '.' | ' '))
                .map(|c| c.to_ascii_lowercase())
        }
        Self::ALL.iter().copied().find(|value| letters(value.as_str()).eq(letters(text)))
    }

    fn names() -> String {
        let names: Vec<&str> = Self::ALL.iter().map(|value| value.as_str()).collect();
        names.join(", ")
    }
}

/// Reads an enum without copying its text.
pub(crate) struct ByName<T>(pub PhantomData<T>);

impl<T: TextEnum> Visitor<'_> for ByName<T> {
    type Value = T;

    fn expecting(&self, formatter: &mut Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("a string")
    }

    fn visit_str<E: serde::de::Error>(self, text: &str) -> Result<T, E> {
        let stored = T::ALL.iter().copied().find(|value| value.as_str() == text);
        let found = stored.or_else(|| T::parse(text));
        found.ok_or_else(|| E::custom(format!("must be one of {}", T::names())))
    }
}

/// For the fields that write an upper-case enum in lower case.
pub(crate) fn lower<T: TextEnum, S: serde::Serializer>(
    value: &T,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(value.as_str())
}

pub(crate) fn lower_if_some<T: TextEnum, S: serde::Serializer>(
    value: &Option<T>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serde::Serialize::serialize(&value.map(TextEnum::as_str), serializer)
}

/// `$case` is the serde spelling of the case in which the enum is written out. It is a bare token,
/// because utoipa does not see a `literal` that has passed through a macro.
macro_rules! text_enum {
    ($(#[$doc:meta])* $name:ident as $case:tt { $($(#[$attribute:meta])* $variant:ident = $text:literal, $label:expr;)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
        #[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
        #[serde(rename_all = $case)]
        pub enum $name {
            $($(#[$attribute])* $variant,)+
        }

        impl $crate::TextEnum for $name {
            const ALL: &'static [Self] = &[$(Self::$variant,)+];

            fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                }
            }

            fn label(self) -> &'static str {
                match self {
                    $(Self::$variant => $label,)+
                }
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_str($crate::text_enum::ByName(std::marker::PhantomData))
            }
        }
    };
}

/// For a type that is written by `Display` and read by its own `parse`.
macro_rules! serde_as_text {
    ($name:ident) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Self::parse(&<String as serde::Deserialize>::deserialize(deserializer)?)
                    .map_err(serde::de::Error::custom)
            }
        }
    };
}

/// The actions of one area. Events are stored with their text, so that never changes.
macro_rules! actions {
    ($(#[$doc:meta])* $name:ident { $($variants:tt)+ }) => {
        text_enum! { $(#[$doc])* $name as "snake_case" { $($variants)+ } }

        impl $crate::operations::audit::Action for $name {}
    };
}
