//! The macro from which come both a register's type and its description.

/// Defines register types, and a table that describes them for a [`Map`](super::Map).
///
/// ```text
/// registers! {
///     const TABLE for SomeParts;    // each type is a `RegisterOf<V>` for every `V: SomeParts`
///
///     /// A byte of fields, bit 0 first. One without a name is kept as it was read.
///     Control = "CTRL" at 0x10, ReadWrite, reset 0x05 => {
///         /// A field is a `bool`, a `u8`, a `Bits<N>`, or has `from_bits` and `into_bits`.
///         enable: bool [1] = "EN",
///         __: u8 [7],
///     }
///     /// A plain byte.
///     Count = "CNT" at 0x11, ReadOnly => (u8)
///     /// Several bytes: the value, its length, its codec, each byte's name, the value at reset.
///     Level = "LVL" at 0x12, ReadWrite, reset 0 => (u16; 2, pack, unpack, "LVLL LVLH", 0)
/// }
/// ```
///
/// The access is a variant of [`Access`](super::Access), or `Guarded` for a write-only register
/// that no generic `write` may reach.
macro_rules! registers {
    (
        const $table:ident for $parts:path;
        $(
            $(#[$meta:meta])*
            $name:ident = $ti:literal at $address:literal, $access:ident $(, reset $reset:literal)?
            => $body:tt
        )*
    ) => {
        $(
            $crate::register::registers!(@type $name $ti [$($reset)?] $body
                $(#[$meta])*
                #[doc = ""]
                #[doc = concat!("TI's ", $ti, ", at ", stringify!($address), ".")]
            );
            $crate::register::registers!(@access $name $access);

            impl $crate::register::sealed::Sealed for $name {}

            impl<V: $parts> $crate::register::RegisterOf<V> for $name {}

            impl $crate::register::Register for $name {
                const NAME: &'static str = $ti;
                const ADDRESS: u8 = $address;

                $crate::register::registers!(@codec $body);
            }
        )*

        pub(crate) const $table: &[$crate::register::Entry] = &[$(
            $crate::register::Entry {
                address: $address,
                access: $name::ACCESS,
                reset: $crate::register::registers!(@option $($reset)?),
                names: $name::NAMES,
                fields: $name::FIELDS,
            }
        ),*];
    };

    (
        @type $name:ident $ti:literal [$($reset:literal)?] {$(
            $(#[$field_meta:meta])*
            $field:ident: $ty:ident $(<$n:tt>)? [$bits:tt $($option:tt)*] $(= $field_ti:literal)?,
        )*}
        $(#[$meta:meta])*
    ) => {
        $(#[$meta])*
        #[bitfield_struct::bitfield(u8, new = false, default = false, defmt = cfg(feature = "defmt"))]
        #[derive(PartialEq, Eq, Hash)]
        #[must_use]
        pub struct $name {$(
            $(#[$field_meta])*
            #[bits($bits $($option)*)]
            pub $field: $ty $(<$n>)?,
        )*}

        impl $name {
            const NAMES: &str = $ti;
            const FIELDS: &[$crate::register::FieldEntry] = &[$(
                $crate::register::FieldEntry {
                    name: $crate::register::registers!(@option $($field_ti)?),
                    bits: $bits,
                }
            ),*];

            $(
                /// The value after a reset.
                pub const RESET: Self = Self($reset);
            )?

            /// The value after a reset where that is known, and otherwise all zeros.
            pub const fn new() -> Self {
                Self(0 $(| $reset)?)
            }
        }

        impl Default for $name {
            fn default() -> Self {
                Self::new()
            }
        }
    };
    (@type $name:ident $ti:literal [$($reset:literal)?] (u8) $(#[$meta:meta])*) => {
        $crate::register::registers!(
            @type $name $ti [] (u8; 1, u8::to_le_bytes, u8::from_le_bytes, $ti $(, $reset)?)
            $(#[$meta])*
        );
    };
    (
        @type $name:ident $ti:literal $reset_byte:tt
        ($ty:ty; $len:literal, $pack:expr, $unpack:expr, $names:expr $(, $reset:expr)?)
        $(#[$meta:meta])*
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct $name(pub $ty);

        impl $name {
            const NAMES: &str = $names;
            const FIELDS: &[$crate::register::FieldEntry] = &[];

            $(
                /// The value after a reset.
                pub const RESET: Self = Self($reset);
            )?
        }
    };

    (@codec ($ty:ty; $len:literal, $pack:expr, $unpack:expr, $($rest:tt)*)) => {
        type Bytes = [u8; $len];

        #[inline]
        fn from_bytes(bytes: Self::Bytes) -> Self {
            Self($unpack(&bytes))
        }

        #[inline]
        fn to_bytes(self) -> Self::Bytes {
            $pack(&self.0)
        }
    };
    (@codec $one_byte:tt) => {
        type Bytes = [u8; 1];

        #[inline]
        fn from_bytes([byte]: Self::Bytes) -> Self {
            Self(byte)
        }

        #[inline]
        fn to_bytes(self) -> Self::Bytes {
            [self.0]
        }
    };

    (@access $name:ident ReadOnly) => {
        $crate::register::registers!(@access $name ReadOnly: Readable);
    };
    (@access $name:ident WriteOnly) => {
        $crate::register::registers!(@access $name WriteOnly: Writable);
    };
    (@access $name:ident Guarded) => {
        $crate::register::registers!(@access $name WriteOnly:);
    };
    (@access $name:ident $access:ident) => {
        $crate::register::registers!(@access $name $access: Readable Writable);
    };
    (@access $name:ident $access:ident: $($marker:ident)*) => {
        $(impl $crate::register::$marker for $name {})*

        impl $name {
            const ACCESS: $crate::register::Access = $crate::register::Access::$access;
        }
    };

    (@option) => { None };
    (@option $value:literal) => { Some($value) };
}

/// The names of a block's bytes, as one string: each of `$middle` between a prefix and a suffix.
macro_rules! byte_names {
    ($prefix:literal [01..16] $suffix:literal) => {
        $crate::register::byte_names!($prefix [
            "01" "02" "03" "04" "05" "06" "07" "08" "09" "10" "11" "12" "13" "14" "15" "16"
        ] $suffix)
    };
    ($prefix:literal [$($middle:literal)*] $suffix:literal) => {
        concat!($($prefix, $middle, $suffix, " "),*)
    };
}

/// Defines a type for each part of a generation: the `Variant` in scope, with its further traits.
macro_rules! variants {
    ($($(#[$meta:meta])* $name:ident: $($has:ident),*;)*) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct $name;

        impl $crate::register::sealed::Sealed for $name {}

        impl Variant for $name {
            const PART: $crate::Part = $crate::Part::$name;
        }

        $(impl $has for $name {})*
    )*};
}

pub(crate) use {byte_names, registers, variants};
