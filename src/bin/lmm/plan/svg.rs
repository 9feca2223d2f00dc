//! A plan as a picture: the string voltage above a timeline of the pulses.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use ti_lmm::schedule::Worksheet;
use ti_lmm::units::{Millivolts, PERIOD, Pulse};

use super::{Design, Placement, Planned};

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// The plots are one picture element wide for each count.
const COUNTS: i32 = PERIOD as i32;
const LEFT: u32 = 96;
const RIGHT: u32 = 32;
const HEADING: u32 = 108;
const VOLTAGE: u32 = 250;
const GAP: u32 = 44;
const AXIS: u32 = 60;

const INK: RGBColor = RGBColor(0x1F, 0x29, 0x37);
const MUTED: RGBColor = RGBColor(0x59, 0x63, 0x6E);
const GRID: RGBColor = RGBColor(0xD8, 0xDE, 0xE4);
const BAND: RGBColor = RGBColor(0xEE, 0xF1, 0xF4);
const PLAN: RGBColor = RGBColor(0x1D, 0x63, 0xB8);
const EVEN: RGBColor = RGBColor(0x8C, 0x95, 0x9F);
const LIMIT: RGBColor = RGBColor(0xCF, 0x22, 0x2E);
const RESERVE: RGBColor = RGBColor(0xBF, 0x87, 0x00);

/// One pattern on one source.
struct Panel<'a> {
    design: &'a Design<'a>,
    plan: &'a Planned,
    source: u8,
    sheet: Worksheet<'a>,
    /// The device and the pulse of each of its pixels.
    lanes: Vec<(u8, Pulse)>,
}

pub fn draw(design: &Design<'_>) -> Result<String> {
    let mut panels = Vec::new();
    for plan in design.drawn() {
        for (source, sheet) in design.sheets(&plan.pulses)? {
            let pixels = design.table.pixels.iter().zip(&plan.pulses);
            let mut own: Vec<_> = pixels
                .filter(|(pixel, _)| pixel.led.source() == source)
                .collect();
            own.sort_by_key(|(pixel, _)| (pixel.device, pixel.channel));
            let lanes = own
                .into_iter()
                .map(|(pixel, &pulse)| (pixel.device, pulse))
                .collect();
            panels.push(Panel {
                design,
                plan,
                source,
                sheet,
                lanes,
            });
        }
    }

    let mut svg = String::new();
    let size = (
        LEFT + u32::from(PERIOD) + RIGHT,
        panels.iter().map(Panel::height).sum(),
    );
    let mut rest = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    rest.fill(&WHITE)?;
    for panel in &panels {
        let (area, below) = rest.split_vertically(panel.height());
        panel.draw(&area)?;
        rest = below;
    }
    rest.present()?;
    drop(rest);
    Ok(svg)
}

impl Panel<'_> {
    fn lane_height(&self) -> u32 {
        (320 / self.lanes.len() as u32).clamp(3, 14)
    }

    fn height(&self) -> u32 {
        HEADING + VOLTAGE + GAP + self.lane_height() * self.lanes.len() as u32 + AXIS
    }

    fn draw(&self, area: &Area<'_>) -> Result<()> {
        let (heading, rest) = area.split_vertically(HEADING);
        let (voltage, timeline) = rest.split_vertically(VOLTAGE);
        self.heading(&heading)?;
        self.voltage(&voltage, &heading)?;
        self.timeline(&timeline)
    }

    fn heading(&self, area: &Area<'_>) -> Result<()> {
        let Self {
            design,
            plan,
            sheet,
            ..
        } = self;
        let title = format!("{}: {}", design.title(plan, self.source), plan.verdict());
        area.draw_text(&title, &text(27, &INK, HPos::Left), (LEFT as i32, 30))?;
        let mut figures = format!(
            "{} pixels, {} phases. Peak {}, headroom {}, largest duty {:.1} %.",
            self.lanes.len(),
            design.placement.name(),
            sheet.peak(),
            sheet.headroom()?,
            sheet.duty().percent(),
        );
        if let Some(gain) = plan.gain.filter(|_| design.placement != Placement::Even) {
            figures += &format!(" {gain} times the light of even phases.");
        }
        Ok(area.draw_text(&figures, &text(19, &MUTED, HPos::Left), (LEFT as i32, 58))?)
    }

    fn voltage(&self, area: &Area<'_>, legend: &Area<'_>) -> Result<()> {
        let Design {
            budget,
            planner,
            placement,
            ..
        } = self.design;
        let moved = self.plan.moved_to(&planner.even());
        let even = planner.worksheet(self.source, &moved)?;
        let top = volts(even.peak().max(budget.vmax())) * 1.08;
        let mut chart = ChartBuilder::on(area)
            .y_label_area_size(LEFT)
            .margin_right(RIGHT)
            .build_cartesian_2d(0..COUNTS, 0.0..top)?;
        chart
            .configure_mesh()
            .disable_x_mesh()
            .y_max_light_lines(0)
            .bold_line_style(GRID)
            .axis_style(TRANSPARENT)
            .y_labels(8)
            .y_label_formatter(&|volts| format!("{} V", (volts * 1000.0).round() / 1000.0))
            .label_style(("sans-serif", 18, &MUTED))
            .draw()?;

        let level = |voltage| vec![(0, volts(voltage)), (COUNTS, volts(voltage))];
        let mut curves = vec![("String voltage".to_string(), PLAN, steps(&self.sheet))];
        if *placement != Placement::Even {
            let label = format!("Same widths, even phases: {}", even.peak());
            curves.push((label, EVEN, steps(&even)));
        }
        if budget.available() != budget.vmax() {
            curves.push((
                format!("Budget {}", budget.available()),
                RESERVE,
                level(budget.available()),
            ));
        }
        curves.push((
            format!("Vmax {}", budget.vmax()),
            LIMIT,
            level(budget.vmax()),
        ));

        let vmax = volts(budget.vmax());
        let excess = steps(&even)
            .into_iter()
            .map(|(count, volts)| (count, volts.max(vmax)));
        chart.draw_series(AreaSeries::new(excess, vmax, LIMIT.mix(0.12)))?;
        chart.draw_series(AreaSeries::new(steps(&self.sheet), 0.0, PLAN.mix(0.14)))?;
        let mut x = LEFT as i32;
        for (label, colour, _) in &curves {
            legend.draw(&PathElement::new(
                [(x, 90), (x + 24, 90)],
                colour.stroke_width(3),
            ))?;
            legend.draw_text(label, &text(18, &INK, HPos::Left), (x + 32, 90))?;
            x += 64 + 8 * label.len() as i32;
        }
        for (_, colour, points) in curves.into_iter().rev() {
            chart.draw_series(LineSeries::new(points, colour.stroke_width(2)))?;
        }
        Ok(())
    }

    fn timeline(&self, area: &Area<'_>) -> Result<()> {
        let (left, top, lane) = (LEFT as i32, GAP as i32, self.lane_height() as i32);
        let bottom = top + lane * self.lanes.len() as i32;
        area.draw_text(
            "When each pixel is lit",
            &text(18, &INK, HPos::Left),
            (left, top - 14),
        )?;

        let mut y = top;
        for (index, chip) in self.lanes.chunk_by(|a, b| a.0 == b.0).enumerate() {
            let end = y + lane * chip.len() as i32;
            if index % 2 == 0 {
                area.draw(&Rectangle::new(
                    [(left, y), (left + COUNTS, end)],
                    BAND.filled(),
                ))?;
            }
            let label = format!("Device {}", chip[0].0);
            area.draw_text(
                &label,
                &text(18, &MUTED, HPos::Right),
                (left - 10, (y + end) / 2),
            )?;
            y = end;
        }
        for count in (0..=COUNTS).step_by(128) {
            let x = left + count;
            area.draw(&PathElement::new([(x, top), (x, bottom + 5)], GRID))?;
            area.draw_text(
                &count.to_string(),
                &text(18, &MUTED, HPos::Center),
                (x, bottom + 17),
            )?;
        }
        let middle = (left + COUNTS / 2, bottom + 41);
        area.draw_text(
            "Count within the PWM period",
            &text(18, &MUTED, HPos::Center),
            middle,
        )?;

        let space = if lane > 5 { 2 } else { 1 };
        for (y, (_, pulse)) in (top..).step_by(lane as usize).zip(&self.lanes) {
            let start = i32::from(pulse.phase().get());
            let end = start + i32::from(pulse.width().get());
            for (from, to) in [(start, end.min(COUNTS)), (0, end - COUNTS)] {
                if from < to {
                    let corners = [(left + from, y), (left + to, y + lane - space)];
                    area.draw(&Rectangle::new(corners, PLAN.filled()))?;
                }
            }
        }
        Ok(())
    }
}

fn text(size: u32, colour: &RGBColor, align: HPos) -> TextStyle<'static> {
    let font = ("sans-serif", size).into_font();
    font.color(colour).pos(Pos::new(align, VPos::Center))
}

fn volts(voltage: Millivolts) -> f64 {
    f64::from(voltage.get()) / 1000.0
}

/// The corners of the string voltage's staircase.
fn steps(sheet: &Worksheet<'_>) -> Vec<(i32, f64)> {
    let voltages: Vec<_> = sheet.voltages().collect();
    let mut count = 0;
    let corners = voltages.chunk_by(|a, b| a == b).flat_map(|run| {
        let start = count;
        count += run.len() as i32;
        [(start, volts(run[0])), (count, volts(run[0]))]
    });
    corners.collect()
}
