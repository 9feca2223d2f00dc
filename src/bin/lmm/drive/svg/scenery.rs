//! The road, its trees and the cars' bodies. None of it is measured: it gives the light something
//! to fall on.
//!
//! Shapes are in metres, to the right of the lamp and above it. One at a distance is the same shape
//! scaled about the point where the road meets the horizon.

use std::fmt::{Result, Write};

use crate::output::joined;

/// A car's width, and the height of its roof above its lamps, in metres.
pub const CAR: (f64, f64) = (1.8, 0.8);

const HAZE: [f64; 3] = [205.0, 216.0, 232.0];
const FOLIAGE: [f64; 3] = [104.0, 158.0, 112.0];

/// The roadside repeats every `SPACING` metres, and passes at `SPEED` metres a second.
const SPACING: f64 = 20.0;
const SPEED: f64 = 16.0;
const REPEATS: u32 = 12;
const NEAREST: f64 = 6.0;

/// `#roadside`, and a car for each kind of object, under that kind's name.
pub const SHAPES: &str = r##"<path id="fir" d="M-.2-.7V.5H-1.9L-.8 2.1h-.7L-.5 3.7h-.5L0 5.8 1 3.7H.5l1-1.6H.8L1.9.5H.2V-.7z"/>
<g id="roadside"><use href="#fir" x="-11"/><use href="#fir" x="8"/><use href="#fir" transform="translate(-19) scale(1.2)"/><use href="#fir" transform="translate(16) scale(1.2)"/>
<path d="M-1.85-.7h.2l.41.175h-.15zM-6.3-.7h.12v.9h-.12zM2.7-.7h.12v.9H2.7z" fill="#fff"/></g>
<g id="car"><path d="M-.86-.7h.26v.16H.6V-.7h.26v.2L.9-.4v.5Q.9.26.78.3L.62.7Q.58.78.46.78H-.46Q-.58.78-.62.7L-.78.3Q-.9.26-.9.1v-.5l.04-.1z" fill="#222b3a"/>
<path d="M-.66.33H.66L.53.68H-.53z" fill="#3b4a63"/><path d="M-.22-.3h.44v.11h-.44z" fill="#55617a"/></g>
<radialGradient id="white"><stop offset=".16" stop-color="#fff"/><stop offset=".26" stop-color="#dcebff" stop-opacity=".6"/><stop offset="1" stop-color="#9cc4ff" stop-opacity="0"/></radialGradient>
<radialGradient id="red"><stop offset=".2" stop-color="#ff6a5c"/><stop offset=".34" stop-color="#f21" stop-opacity=".65"/><stop offset="1" stop-color="#f00" stop-opacity="0"/></radialGradient>
<g id="oncoming" fill="url(#white)"><use href="#car"/><circle cx="-.62" cy=".08" r=".7"/><circle cx=".62" cy=".08" r=".7"/></g>
<g id="preceding" fill="url(#red)"><use href="#car"/><ellipse cx="-.64" cy=".1" rx=".55" ry=".36"/><ellipse cx=".64" cy=".1" rx=".55" ry=".36"/></g>"##;

/// The road at a distance of 1 m, and all that lies beyond it.
pub fn draw(svg: &mut String) -> Result {
    writeln!(
        svg,
        r##"<path d="M-2-2H2V2H-2z" fill="{}"/><path d="M-2-2H2V0H-2z" fill="#b3cc8a"/>
<path d="M0 0L-5.6-.7H2.1z" fill="#cfc8b8"/><path d="M0 0L-5.35-.7h.2zM0 0L1.68-.7h.14z" fill="#fff"/>"##,
        foliage(f64::INFINITY)
    )?;
    // Each repeat moves up to the place of the next, so the loop has no seam.
    let timing = format!(r#"dur="{}s" repeatCount="indefinite""#, SPACING / SPEED);
    for repeat in (0..REPEATS).rev() {
        let near = NEAREST + SPACING * f64::from(repeat);
        let way = (0..=12).map(|step| near + SPACING * f64::from(12 - step) / 12.0);
        let scales = joined(way.map(|metres| format!("{:.5}", 1.0 / metres)), ";");
        let (from, to) = (foliage(near + SPACING), foliage(near));
        writeln!(
            svg,
            r##"<use href="#roadside" fill="{to}" transform="scale({:.5})"><animateTransform attributeName="transform" type="scale" values="{scales}" {timing}/><animate attributeName="fill" values="{from};{to}" {timing}/></use>"##,
            1.0 / near
        )?;
    }
    Ok(())
}

/// The colour of a tree so many metres away. The farthest are lost in the haze.
fn foliage(metres: f64) -> String {
    let haze = (metres / (NEAREST + SPACING * f64::from(REPEATS))).min(1.0);
    let mixed = FOLIAGE.iter().zip(HAZE).map(|(a, b)| a + (b - a) * haze);
    let digits = mixed.map(|part| format!("{:02x}", part as u8));
    format!("#{}", joined(digits, ""))
}
