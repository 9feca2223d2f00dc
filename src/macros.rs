//! The macros that the whole crate shares.

/// Expands `impl` blocks twice: blocking, and with the feature `async` as they are written.
///
/// Write `async fn` and `.await`. The blocking copy has both removed, so it costs nothing that a
/// hand-written one would not. The `use` line gives each name its two meanings; the default is
/// `Bus` and `Port` against `AsyncBus` and `AsyncPort`. An `.await` inside another macro's
/// arguments is not seen. Call it with parentheses, so that rustfmt formats the body.
///
/// A header that names `Interface` needs `AsyncInterface` in scope for its async copy.
macro_rules! blocking_and_async {
    (mod blocking { $($blocking:item)* } mod asynch { $($asynch:item)* } $($body:tt)*) => {
        const _: () = {
            $(#[allow(unused_imports)] $blocking)*
            blocking_copy!($($body)*);
        };
        #[cfg(feature = "async")]
        const _: () = {
            $(#[allow(unused_imports)] $asynch)*
            async_copy!([] $($body)*);
        };
    };
    ($($body:tt)*) => {
        blocking_and_async!(
            mod blocking {
                use crate::{bus::Bus, port::Port};
            }
            mod asynch {
                use crate::{bus::AsyncBus as Bus, port::AsyncPort as Port};
            }
            $($body)*
        );
    };
}

macro_rules! blocking_copy {
    ($($body:item)*) => { $(#[maybe_async::must_be_sync] $body)* };
}

/// Rustdoc heads an `impl` with its names as they are written, so an alias would make the async
/// methods look like the blocking ones. This copies each header, a token at a time into `[...]`,
/// with the true names.
#[cfg(feature = "async")]
macro_rules! async_copy {
    ([$($rest:tt)*]) => { $($rest)* };
    ([$($header:tt)*] { $($body:tt)* } $($rest:tt)*) => {
        /// The async form of these methods. Dropping one of the futures is safe: the write under
        /// way may or may not have arrived, and the next call recovers.
        ///
        $($header)* { $($body)* }
        async_copy!([] $($rest)*);
    };
    ([$($header:tt)*] Bus $($rest:tt)*) => { async_copy!([$($header)* crate::bus::AsyncBus] $($rest)*); };
    ([$($header:tt)*] Port $($rest:tt)*) => { async_copy!([$($header)* crate::port::AsyncPort] $($rest)*); };
    ([$($header:tt)*] Interface $($rest:tt)*) => { async_copy!([$($header)* AsyncInterface] $($rest)*); };
    ([$($header:tt)*] :: $name:ident $($rest:tt)*) => { async_copy!([$($header)* :: $name] $($rest)*); };
    ([$($header:tt)*] $token:tt $($rest:tt)*) => { async_copy!([$($header)* $token] $($rest)*); };
}

/// Defines an integer type that cannot hold a value outside `$min..=$max`.
macro_rules! ranged {
    (
        $(#[$meta:meta])*
        pub struct $name:ident $(<const $param:ident: $param_ty:ty>)? ($int:ty),
        $what:literal, $min:expr, $max:expr
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct $name $(<const $param: $param_ty>)? ($int);

        impl $(<const $param: $param_ty>)? $name $(<$param>)? {
            /// The smallest value.
            pub const MIN: Self = Self($min);
            /// The largest value.
            pub const MAX: Self = Self($max);

            /// Checks a value at run time.
            ///
            /// # Errors
            /// If it is outside [`MIN`](Self::MIN) to [`MAX`](Self::MAX).
            pub const fn new(value: $int) -> Result<Self, $crate::units::OutOfRange> {
                if Self::saturating(value).0 == value {
                    Ok(Self(value))
                } else {
                    Err($crate::units::OutOfRange::new(
                        $what,
                        value as u32,
                        Self::MIN.0 as u32,
                        Self::MAX.0 as u32,
                    ))
                }
            }

            /// Checks a constant at compile time.
            #[must_use]
            pub const fn of<const VALUE: $int>() -> Self {
                const {
                    assert!(Self::new(VALUE).is_ok(), concat!($what, " is out of range"));
                    Self(VALUE)
                }
            }

            /// The nearest value that is in range.
            #[must_use]
            pub const fn saturating(value: $int) -> Self {
                if value < Self::MIN.0 {
                    Self::MIN
                } else if value > Self::MAX.0 {
                    Self::MAX
                } else {
                    Self(value)
                }
            }

            /// The plain number.
            #[must_use]
            pub const fn get(self) -> $int {
                self.0
            }
        }

        impl $(<const $param: $param_ty>)? TryFrom<$int> for $name $(<$param>)? {
            type Error = $crate::units::OutOfRange;

            fn try_from(value: $int) -> Result<Self, Self::Error> {
                Self::new(value)
            }
        }

        impl $(<const $param: $param_ty>)? From<$name $(<$param>)?> for $int {
            fn from(value: $name $(<$param>)?) -> Self {
                value.0
            }
        }

        impl $(<const $param: $param_ty>)? core::fmt::Display for $name $(<$param>)? {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                core::fmt::Display::fmt(&self.0, f)
            }
        }
    };
}
