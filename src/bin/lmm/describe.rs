//! Registers in words, from the library's own definitions.

use ti_lmm::register::{Description, Map, Register};
use ti_lmm::{Generation, Part, tps9266x, tps92661, tps92662};

use crate::output::joined;

/// `PWMTICK (0x82)`, or for several bytes `WIDTH01H..WIDTH16_13L (0x29)`.
pub fn span(map: Option<Map>, first: u8, len: usize) -> String {
    let name = |address| Some(map?.at(address)?.name());
    let last = u8::try_from(usize::from(first) + len - 1)
        .ok()
        .filter(|&last| last != first);
    match (name(first), last.and_then(name)) {
        (Some(name), Some(last)) => format!("{name}..{last} (0x{first:02X})"),
        (Some(name), None) => format!("{name} (0x{first:02X})"),
        (None, _) => format!("register 0x{first:02X}"),
    }
}

/// `PTBASE=0 PTCNT=28`, from the top bit down. Empty if nothing more than the byte is known.
pub fn fields(register: Description, byte: u8) -> String {
    if register.name() == "ICID" {
        return Part::from_icid(byte)
            .map_or("no known part", Part::name)
            .into();
    }
    let mut fields: Vec<_> = register.fields().collect();
    fields.reverse();
    joined(
        fields
            .iter()
            .map(|field| format!("{}={}", field.name(), field.value_in(byte))),
        " ",
    )
}

/// The name and the [`fields`] of each register in `data` that has any.
pub fn all_fields(map: Map, first: u8, data: &[u8]) -> Vec<(&'static str, String)> {
    let known = (first..=u8::MAX).zip(data).filter_map(|(address, &byte)| {
        let register = map.at(address)?;
        Some((register.name(), fields(register, byte)))
    });
    known.filter(|(_, fields)| !fields.is_empty()).collect()
}

/// The ten-bit values, from channel 1 up, of each block that lies wholly within `data`.
pub fn counts(part: Part, first: u8, data: &[u8]) -> Vec<(&'static str, Vec<u16>)> {
    macro_rules! blocks {
        ($chip:ident: $($block:ident),*) => {
            vec![$(
                whole::<$chip::registers::$block>(first, data).map(|block| {
                    let values = block.0.iter().map(|value| value.get());
                    (<$chip::registers::$block>::NAME, values.collect())
                })
            ),*]
        };
    }
    let blocks = match part.generation() {
        Generation::First => blocks!(tps92661: OnCounts, OffCounts),
        Generation::Second => blocks!(tps92662: Phases, Widths, LPhases, LWidths),
        _ => blocks!(tps9266x: Phases, Widths, BankPhases, BankWidths),
    };
    blocks.into_iter().flatten().collect()
}

fn whole<R: Register>(first: u8, data: &[u8]) -> Option<R> {
    let mut bytes = R::Bytes::default();
    let from_start = data.get(R::ADDRESS.checked_sub(first)?.into()..)?;
    let own = from_start.get(..bytes.as_ref().len())?;
    bytes.as_mut().copy_from_slice(own);
    Some(R::from_bytes(bytes))
}
