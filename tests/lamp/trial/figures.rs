//! The worst of each measurement over many cases.

use std::fmt;

/// Which way is worse, and the limit if there is one.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Bound {
    AtMost(f64),
    AtLeast(f64),
}

#[derive(Debug)]
struct Figure {
    name: &'static str,
    bound: Bound,
    worst: f64,
    worst_case: String,
    /// The numbers of the cases that went past the bound.
    failures: Vec<u32>,
}

#[derive(Debug)]
pub struct Figures {
    title: &'static str,
    cases: u32,
    /// The number and the description of the case that is being measured.
    case: (u32, String),
    figures: Vec<Figure>,
}

impl Figures {
    pub fn new(title: &'static str) -> Self {
        Self {
            title,
            cases: 0,
            case: (0, String::new()),
            figures: Vec::new(),
        }
    }

    pub fn begin(&mut self, number: u32, description: String) {
        self.cases += 1;
        self.case = (number, description);
    }

    /// Says more about the case.
    pub fn describe(&mut self, more: fmt::Arguments) {
        self.case.1 += &format!(", {more}");
    }

    pub fn at_most(&mut self, name: &'static str, value: impl Into<f64>, limit: impl Into<f64>) {
        self.add(name, value.into(), Bound::AtMost(limit.into()));
    }

    pub fn at_least(&mut self, name: &'static str, value: impl Into<f64>, limit: impl Into<f64>) {
        self.add(name, value.into(), Bound::AtLeast(limit.into()));
    }

    /// Something that must not happen in any case.
    pub fn never(&mut self, name: &'static str, happened: bool) {
        self.at_most(name, u8::from(happened), 0);
    }

    /// A figure with no limit, of which more is worse.
    pub fn highest(&mut self, name: &'static str, value: impl Into<f64>) {
        self.at_most(name, value, f64::INFINITY);
    }

    /// A figure with no limit, of which less is worse.
    pub fn lowest(&mut self, name: &'static str, value: impl Into<f64>) {
        self.at_least(name, value, f64::NEG_INFINITY);
    }

    /// The counts over budget by the lamp's writes. Each reset that fell between a check and the
    /// write after it may cost a period, and nothing else may cost anything.
    pub fn budget(&mut self, counts: u32, races: u32) {
        match races {
            0 => self.at_most("counts over budget by the lamp's writes", counts, 0),
            _ => self.at_most(
                "counts over it for a reset just before a write",
                counts.div_ceil(races),
                1024,
            ),
        }
    }

    fn add(&mut self, name: &'static str, value: f64, bound: Bound) {
        assert!(value.is_finite(), "{name} in {}", self.case.1);
        let known = self.figures.iter().position(|figure| figure.name == name);
        let place = known.unwrap_or_else(|| {
            self.figures.push(Figure {
                name,
                bound,
                worst: value,
                worst_case: self.case.1.clone(),
                failures: Vec::new(),
            });
            self.figures.len() - 1
        });
        let figure = &mut self.figures[place];
        let (is_worse, fails) = match bound {
            Bound::AtMost(limit) => (value > figure.worst, value > limit),
            Bound::AtLeast(limit) => (value < figure.worst, value < limit),
        };
        if is_worse {
            (figure.worst, figure.worst_case) = (value, self.case.1.clone());
        }
        if fails && figure.failures.last() != Some(&self.case.0) {
            figure.failures.push(self.case.0);
        }
    }

    pub fn are_met(&self) -> bool {
        !self.figures.is_empty() && self.figures.iter().all(|figure| figure.failures.is_empty())
    }

    #[track_caller]
    pub fn assert_met(&self) {
        println!("{self}");
        assert!(self.are_met(), "LAMP_CASE=<number> traces one case");
    }
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}: the worst of {} cases", self.title, self.cases)?;
        for figure in &self.figures {
            let Figure {
                name,
                worst,
                worst_case,
                failures,
                ..
            } = figure;
            let decimals = usize::from(worst.fract() != 0.0);
            write!(f, "{worst:>9.decimals$} {name}")?;
            if *worst != 0.0 || !failures.is_empty() {
                write!(f, " ({worst_case})")?;
            }
            writeln!(f)?;
            if !failures.is_empty() {
                let (bound, count) = (figure.bound, failures.len());
                let some = &failures[..count.min(12)];
                writeln!(f, "{:9} FAILED {bound:?} in {count} cases: {some:?}", "")?;
            }
        }
        Ok(())
    }
}
