//! The driver's view: the scenery in the light of the LEDs, and the camera's objects.

use std::fmt::{Result, Write};

use ti_lmm::beam::Area;
use ti_lmm::lamp::Brightness;
use ti_lmm::units::Width;

use super::scenery::{self, CAR};
use super::{LEFT, LOW_BEAM, OBJECT, Panel, Picture, SPAN, WIDTH, label, ticks};
use crate::drive::angles::{UNBOUNDED, edges};
use crate::drive::meter::SAMPLE_TIME;
use crate::drive::objects::{Frame, Kind};
use crate::output::joined;

const PANEL: Panel = Panel {
    top: 76.0,
    height: 280.0,
};

pub struct View<'a> {
    picture: &'a Picture<'a>,
    /// Its left, right, bottom and top, in degrees.
    field: [f64; 4],
}

impl<'a> View<'a> {
    /// It holds all the pixels and the horizon. A pixel with no bottom or top reaches 3° from that.
    pub fn new(picture: &'a Picture<'a>) -> Self {
        let [_, _, no_bottom, no_top] = edges(UNBOUNDED);
        let mut field = [i32::MAX, i32::MIN, 0, 0];
        for [left, right, bottom, top] in picture.drive.areas.iter().map(|&area| edges(area)) {
            let bottom = if bottom == no_bottom { -300 } else { bottom };
            let top = if top == no_top { 300 } else { top };
            let [a, b, c, d] = field;
            field = [a.min(left), b.max(right), c.min(bottom), d.max(top)];
        }
        let [left, right, bottom, top] = field.map(|edge| f64::from(edge) / 100.0);
        let field = [left - 0.3, right + 0.3, bottom - 0.3, top + 0.3];
        Self { picture, field }
    }

    /// The scenery is drawn in full light, and then covered by a night in which the pixels cut holes.
    pub fn draw(&self, svg: &mut String) -> Result {
        let Panel { top, height } = PANEL;
        let frame = format!(r#"x="{LEFT}" y="{top}" width="{SPAN}" height="{height}""#);
        writeln!(
            svg,
            r##"<defs>{}
<clipPath id="view"><rect {frame}/></clipPath>
<filter id="blur"><feGaussianBlur stdDeviation="2.5"/></filter>
<mask id="night"><rect {frame} fill="#fff"/><g fill="#000" filter="url(#blur)">"##,
            scenery::SHAPES
        )?;
        self.pixels(svg)?;
        let [wide, high] = self.scale(1_f64.to_degrees());
        writeln!(
            svg,
            r#"</g></mask></defs>
<g clip-path="url(#view)"><g transform="matrix({wide:.1} 0 0 {high:.1} {:.1} {:.1})">"#,
            self.x(0.0),
            self.y(0.0),
        )?;
        scenery::draw(svg)?;
        let areas = self.picture.drive.areas.iter();
        writeln!(
            svg,
            r##"</g><rect {frame} fill="#03060f" fill-opacity=".95" mask="url(#night)"/>
<path d="{}" fill="none" stroke="#000" stroke-opacity=".13"/>"##,
            joined(areas.map(|&area| self.outline(area)), "")
        )?;
        self.cars(svg, Kind::Preceding, "preceding")?;
        self.cars(svg, Kind::Oncoming, "oncoming")?;
        self.boxes(svg)?;
        self.fault(svg)?;
        svg.push_str("</g>\n");
        self.axes(svg)
    }

    fn pixels(&self, svg: &mut String) -> Result {
        let Picture {
            drive, recording, ..
        } = self.picture;
        for (pixel, &area) in drive.areas.iter().enumerate() {
            let (still, animation) = self.picture.animate("opacity", |at| {
                let width = Width::saturating(recording.samples[at].counts[pixel]);
                let percent = Brightness::from(width).get().div_ceil(100);
                (f64::from(percent) / 100.0).to_string()
            });
            let outline = self.outline(area);
            writeln!(
                svg,
                r#"<path d="{outline}" opacity="{still}">{animation}</path>"#
            )?;
        }
        Ok(())
    }

    fn boxes(&self, svg: &mut String) -> Result {
        let (still, animation) = self.picture.animate("d", |at| {
            let objects = self.frame(at).into_iter().flat_map(|frame| &frame.objects);
            let outlines = objects.map(|object| self.outline(object.area()));
            format!("M0 0{}", joined(outlines, ""))
        });
        writeln!(
            svg,
            r#"<path d="{still}" fill="none" stroke="{OBJECT}" stroke-width="1.5">{animation}</path>"#
        )
    }

    /// A car with its lamps in each box of this kind. One that has no box shrinks to nothing.
    fn cars(&self, svg: &mut String, kind: Kind, shape: &str) -> Result {
        let areas = |at| (self.frame(at).into_iter()).flat_map(move |frame| frame.areas_of(kind));
        let most = self.picture.steps.iter().map(|&at| areas(at).count()).max();
        for index in 0..most.unwrap_or(0) {
            let car = |at| areas(at).nth(index).map_or([0.0; 4], |area| self.car(area));
            let (place, moving) = self.picture.animate_transform("translate", |at| {
                let [x, y, ..] = car(at);
                format!("{x:.1} {y:.0}")
            });
            let (size, growing) = self.picture.animate_transform("scale", |at| {
                let [.., wide, high] = car(at);
                format!("{wide:.1} {high:.1}")
            });
            writeln!(
                svg,
                r##"<g transform="translate({place})">{moving}<use href="#{shape}" transform="scale({size})">{growing}</use></g>"##
            )?;
        }
        Ok(())
    }

    /// The place and scale of the largest car that has its lamps and its roof in a box.
    fn car(&self, area: Area) -> [f64; 4] {
        let [left, right, bottom, top] = edges(area).map(|edge| f64::from(edge) / 100.0);
        let lamps = if top > 0.0 { bottom.max(0.0) } else { bottom };
        let [wide, high] = self.scale(((right - left) / CAR.0).min((top - lamps) / CAR.1));
        [self.x((left + right) / 2.0), self.y(lamps), wide, high]
    }

    /// Says why the road ahead has gone dark.
    fn fault(&self, svg: &mut String) -> Result {
        let fallbacks = &self.picture.recording.fallbacks;
        if fallbacks.is_empty() {
            return Ok(());
        }
        let (still, animation) = self.picture.animate("opacity", |at| {
            let time = at as u32 * SAMPLE_TIME;
            let is_low = fallbacks
                .iter()
                .any(|it| (it.from..it.until).contains(&time));
            u8::from(is_low).to_string()
        });
        writeln!(
            svg,
            r#"<g opacity="{still}">{animation}<text x="{}" y="{}" text-anchor="middle" font-size="22" fill="{LOW_BEAM}">Camera fault: low beam</text></g>"#,
            LEFT + SPAN / 2.0,
            PANEL.top + 70.0,
        )
    }

    fn axes(&self, svg: &mut String) -> Result {
        let [left, right, bottom, top] = self.field;
        for angle in ticks(left, right, 10.0) {
            let place = (self.x(angle), PANEL.top + PANEL.height + 18.0);
            label(svg, place, "middle", &format!("{angle}°"))?;
        }
        for angle in ticks(bottom, top, 6.0) {
            let place = (LEFT - 8.0, self.y(angle) + 5.0);
            label(svg, place, "end", &format!("{angle}°"))?;
        }
        Ok(())
    }

    /// The camera frame that is in force at a sample, if it can be trusted.
    fn frame(&self, sample: usize) -> Option<&'a Frame> {
        let frame = self.picture.drive.frame_before(sample as u32 * SAMPLE_TIME);
        frame.filter(|frame| frame.flaw.is_none())
    }

    fn x(&self, degrees: f64) -> f64 {
        let [left, right, ..] = self.field;
        LEFT + SPAN * (degrees - left) / (right - left)
    }

    fn y(&self, degrees: f64) -> f64 {
        let [.., bottom, top] = self.field;
        PANEL.top + PANEL.height * (top - degrees) / (top - bottom)
    }

    /// The factors that make a metre of scenery so many degrees wide and high.
    fn scale(&self, degrees: f64) -> [f64; 2] {
        [self.x(degrees) - self.x(0.0), self.y(degrees) - self.y(0.0)]
    }

    /// The path of a box, cut off a little outside the view.
    fn outline(&self, area: Area) -> String {
        let [left, right, bottom, top] = edges(area).map(|edge| f64::from(edge) / 100.0);
        let [left, right] = [left, right].map(|x| self.x(x).clamp(0.0, WIDTH));
        let (highest, lowest) = (PANEL.top - 20.0, PANEL.top + PANEL.height + 20.0);
        let [bottom, top] = [bottom, top].map(|y| self.y(y).clamp(highest, lowest));
        format!("M{left:.0} {top:.0}H{right:.0}V{bottom:.0}H{left:.0}z")
    }
}
