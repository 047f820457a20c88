/// Defines a code with named values. It is a newtype, not an enum, so unknown values survive.
macro_rules! code_points {
    ($(#[$doc:meta])* $name:ident($repr:ty) { $($(#[$point_doc:meta])* $point:ident = $value:expr,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub $repr);

        impl $name {
            $($(#[$point_doc])* pub const $point: Self = Self($value);)*

            pub fn name(self) -> Option<&'static str> {
                match self {
                    $(Self::$point => Some(stringify!($point)),)*
                    _ => None,
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                match self.name() {
                    Some(name) => f.pad(&name.replace('_', " ")),
                    None => write!(f, "{:#04x}", self.0),
                }
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }
    };
}
