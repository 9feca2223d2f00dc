//! What the heading of a pattern says: its name, and the unit of its widths.

use crate::input::{Words, narrow};
use crate::number::{WidthUnit, is_number};

const PERCENT: Words = Words(
    "% pct perc percent percents percentage prozent pourcent pourcentage porcentaje percento \
     procent 百分比 パーセント",
);

/// Units that a width cannot have.
const FOREIGN: Words = Words(
    "ns us µs μs ms nsec usec µsec μsec msec usecs msecs nanos micros millis nanosecond \
     microsecond millisecond nanoseconds microseconds milliseconds seconds microsec microsecs millisec \
     millisecs nanosec nanosekunden mikrosekunden millisekunden sekunden microsecondes \
     millisecondes microsegundos milisegundos 微秒 毫秒 ㎲ ㎳ \
     ‰ permille permil promille",
);

/// Words that are such units in brackets, and elsewhere as likely to be part of a name.
const FOREIGN_IN_BRACKETS: Words =
    Words("s sec secs second mm ° deg degrees rad hz khz ratio fraction");

/// Words that are too often something else to be taken as units without a word.
const DOUBTFUL: Words = Words(
    "pc s sec secs deg degrees frac fraction ratio duty norm normalised normalized rel relative hex v \
     mv ma db nits lux lm cd cycles clocks clk",
);

/// Markets beside which `width_us` is a country's beam.
const MARKETS: Words = Words("eu ece uk jp cn europe");

/// Parts of the headings under which people put widths.
const LOOKALIKES: Words = Words(
    "width widht witdh duty pwm pulse bright dimming intensity ontime pattern breite tastgrad \
     tastverh oncount dimm cyclique largeur ancho 占空比 脉宽 宽度 幅 wdth beam pulsweite helligkeit 亮度 デューティ 듀티",
);

pub struct WidthHeading {
    pub name: String,
    pub unit: WidthUnit,
}

impl WidthHeading {
    /// `None` if it does not start with `width`.
    pub fn parse(heading: &str) -> Option<Self> {
        let (start, rest) = heading.split_at_checked("width".len())?;
        if !start.eq_ignore_ascii_case("width") {
            return None;
        }
        let (stem, unit) = split_unit(rest);
        let name = format!("width{}", stem.trim_end());
        let is_shouted = !heading.contains(char::is_lowercase);
        Some(Self {
            name: if is_shouted {
                name.to_lowercase()
            } else {
                name
            },
            unit,
        })
    }

    /// Whether a name that is read as counts may hold a unit: `width_pct_low`, `width (0-255)`.
    pub fn hints_at_a_unit(&self) -> bool {
        let name = folded(&self.name["width".len()..]);
        let mut words = name.split(|c: char| !c.is_alphabetic());
        let is_scale = ["0-", "0..", "0–", "0…", "0 to ", "bit"]
            .iter()
            .any(|mark| name.contains(mark));
        let is_other_scale = [
            "255", "4095", "65535", "bit", "0-100", "0..100", "/10", "(x", "[x", "×",
        ]
        .iter()
        .any(|scale| name.contains(scale));
        let is_own_scale = ["1023", "1024", "10 bit", "10-bit", "10bit"]
            .iter()
            .any(|own| name.contains(own));
        words.any(|word| {
            [PERCENT, FOREIGN, DOUBTFUL]
                .iter()
                .any(|units| units.has(word))
        }) || name.contains("p.c.")
            || (name.contains(['(', '[']) && is_scale || is_other_scale) && !is_own_scale
    }

    /// Whether it ends in a market, as `width_eu` does.
    pub fn names_a_market(&self) -> bool {
        MARKETS.has(&self.last_word())
    }

    pub fn last_word(&self) -> String {
        let word = self.name.rsplit([' ', '_', '-']).next();
        folded(word.unwrap_or_default())
    }
}

/// The heading under which a pattern's counts read back with the same name.
pub fn heading_for(name: &str) -> String {
    match WidthHeading::parse(name) {
        Some(heading) if heading.unit == WidthUnit::Counts && heading.name == name => heading.name,
        _ => format!("{name} (counts)"),
    }
}

/// Whether a heading that is no pattern's was perhaps meant to be.
pub fn is_lookalike(heading: &str) -> bool {
    let heading = folded(heading);
    let letters = heading.replace(|c: char| !c.is_alphanumeric(), "");
    let mut words = heading.split(|c: char| !c.is_alphabetic());
    LOOKALIKES.all().any(|part| letters.contains(part))
        || Words("ton on percent count counts").has(&letters)
        || heading == "%"
        || heading.replace(['_', '-'], " ").starts_with("t on")
        || words.any(|word| Words("pw dc ton w dim level counts").has(word))
}

/// Splits what follows `width` into the rest of the name, and the unit.
fn split_unit(rest: &str) -> (&str, WidthUnit) {
    let bracketed = rest
        .strip_suffix([')', ']', '）', '］', '】', '}', '>'])
        .and_then(|rest| rest.rsplit_once(['(', '[', '（', '［', '【', '{', '<']));
    let (stem, last) = bracketed
        .or(rest.rsplit_once([' ', '_', '/', '\n']))
        .unwrap_or(("", rest));
    let last = folded(last);
    let unit = last.trim().trim_start_matches("in ").trim_end_matches('.');
    let unit = unit.replace([' ', '-', '_'], "");
    if PERCENT.has(&unit) {
        return (stem, WidthUnit::Percent);
    }
    if matches!(last.trim(), "count" | "counts") {
        return (stem, WidthUnit::Counts);
    }
    if unit == "cent"
        && let Some((stem, per)) = stem.rsplit_once([' ', '_'])
        && per.eq_ignore_ascii_case("per")
    {
        return (stem, WidthUnit::Percent);
    }
    let whole = folded(rest);
    let words = whole.rsplit(|c: char| c.is_whitespace() || "_-/.,:=()[]".contains(c));
    let mut words = words.filter(|word| !word.is_empty());
    let word = words.next().unwrap_or_default();
    // `width_at_10_ms` names a moment.
    let is_quantity = words.next().is_some_and(is_number);
    let is_set_apart = bracketed.is_some() || rest.contains('/');
    let unit = if FOREIGN.has(word) && !is_quantity
        || FOREIGN.has(&unit) && bracketed.is_some()
        || FOREIGN_IN_BRACKETS.has(&unit) && is_set_apart
    {
        WidthUnit::Foreign
    } else if whole.contains('%') || PERCENT.has(word) {
        WidthUnit::Unclear
    } else {
        WidthUnit::Counts
    };
    (rest, unit)
}

fn folded(text: &str) -> String {
    text.chars().map(narrow).collect::<String>().to_lowercase()
}
