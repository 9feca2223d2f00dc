//! Calls the library's API with arguments about which the optimiser knows nothing.

use ti_lmm::backlight::{self, Analyser, Backlight, SpatialFilter, TemporalFilter, ZoneMap};
use ti_lmm::beam::{self, Area, Beam, Geometry};
use ti_lmm::lamp::{Engine, Fade, Lamp, Layout};
use ti_lmm::schedule::{self, Planner};
use ti_lmm::units::Width;
use ti_lmm::{frame, tlc6c57xx, tlc592x, tps9266x, tps92661, tps92662, tps929160};

use crate::{Hardware, any, input, output};

/// Works out each expression and keeps its result.
macro_rules! keep {
    ($($value:expr),* $(,)?) => { $(output(&$value);)* };
}

/// A buffer of any length.
fn room() -> &'static mut [u8] {
    // SAFETY: the program is never run.
    unsafe { &mut *any::<*mut [u8]>() }
}

/// What does no I/O.
pub fn pure() {
    keep!(
        input::<frame::tps92661::Command>().encode(),
        frame::tps92661::Command::parse(any()),
        frame::tps92661::encode_reply(any()),
        frame::tps92661::parse_reply(any()),
        input::<frame::tps9266x::Command>().encode(),
        frame::tps9266x::Command::parse(any()),
        frame::tps9266x::encode_reply(any()),
        frame::tps9266x::parse_reply(any()),
        schedule::check::<32>(any(), input(), input(), input()),
        Layout::<96, 6>::new(any(), any(), any()),
        Fade::<32>::new(input(), input(), any()).at(any()),
        tps92661::Load::highest_current(any(), any()),
        any::<tps92661::Load>().junction_temperature(any()),
        any::<tps929160::FullScale>().step_for(any()),
        any::<tlc592x::Reference>().level(any()),
        any::<tlc6c57xx::Reference>().control(any()),
        ZoneMap::<4, 2, 1>::in_order(any()),
        any::<SpatialFilter>().apply::<4, 2>(input()),
        input::<TemporalFilter<4, 2>>().clone().apply(input()),
        input::<backlight::AmbientCurve>().brightness(any()),
    );
    if let Ok(planner) = Planner::new(any(), any()) {
        keep!(
            planner.even(),
            planner.spread(),
            planner.fit(any(), any(), any()),
            planner.pack(any(), any()),
            planner.bound(any()),
            planner.max_scale(any(), any::<&[&[Width]]>()),
            planner.tune(any::<&[&[Width]]>(), any()),
        );
        if let Ok(sheet) = planner.worksheet(any(), any()) {
            keep!(sheet.headroom(), sheet.widest(), sheet.current_factor());
            keep!(sheet.lowest(), sheet.largest_step());
        }
    }
    keep!(
        any::<Area>().grid::<96, 3>(),
        any::<Geometry<96>>().bend(input(), any()),
        any::<Geometry<96>>().reflect(input()),
        beam::blend::<96>(input(), input(), any()),
    );
    if let Ok(beam) = Beam::<96, 8>::new(any(), input(), any()) {
        let mut beam = core::hint::black_box(beam.with_bins(input()));
        keep!(beam.see(any(), any()), beam.update(any(), input()));
    }
    let mut engine = core::hint::black_box(Engine::<96, 6>::new(input(), any(), any()));
    keep!(
        engine.set_mask(any()),
        engine.set_level(any()),
        engine.set_max_scale(any()),
        engine.set_budget(any(), any()),
        engine.set_vf_scale(any(), any()),
        engine.set_dark_when_absent(any(), any()),
        engine.supervise(any()),
        engine.next(any()),
        engine.report(any(), any()),
        engine.chip_state(any()),
        engine.warnings(any()).count(),
        engine.led_fault(any()),
    );
    if let Ok(mut analyser) = Analyser::<4, 2>::new(any(), any(), any()) {
        keep!(
            analyser.push_row(any()),
            analyser.push_rgb_row(any()),
            analyser.finish()
        );
    }
}

/// Expands the functions as they are written, and again without `async` and `.await`.
macro_rules! both {
    ($($item:item)*) => {
        pub mod blocking {
            use ti_lmm::{bus::Bus, port::{IoPort, Port}};
            use {super::*, tlc592x::Interface as Tlc5, tlc6c57xx::Interface as Tlc6};

            fn port() -> impl Port {
                IoPort::new(Hardware, Hardware, |_, _, low| output(&low))
            }
            $(#[maybe_async::must_be_sync] $item)*
        }

        pub mod asynch {
            use ti_lmm::{bus::AsyncBus as Bus, port::{AsyncIoPort, AsyncPort as Port}};
            use {super::*, tlc592x::AsyncInterface as Tlc5, tlc6c57xx::AsyncInterface as Tlc6};

            fn port() -> impl Port {
                AsyncIoPort::new(Hardware, Hardware, async |_, _, low| output(&low))
            }
            $($item)*
        }
    };
}

both!(
    pub async fn run() {
        let mut bus = Bus::new(port(), any());
        output(&bus.read(any(), any(), room()).await);
        output(
            &bus.write(any::<ti_lmm::bus::Destination>(), any(), any())
                .await,
        );
        output(&bus.scan(any()).await);
        first_generation(&mut bus).await;
        second_generation(&mut bus).await;
        third_generation(&mut bus).await;
        tail_light(&mut bus).await;
        lamp(bus).await;
        on_off_sinks().await;
        pwm_sinks().await;
    }

    async fn lamp(bus: Bus<impl Port>) {
        let mut lamp = Lamp::<_, 96, 6>::new(bus, input(), any());
        output(&lamp.start().await);
        output(&lamp.show(any()).await);
        output(&lamp.wait(any()).await);
        output(&lamp.poll(any).await);
        output(&lamp.supervise(any()).await);
        keep!(
            lamp.replan(any(), any()),
            lamp.next_event(),
            lamp.pwm_frequency()
        );
        lamp.pulses().for_each(|pulse| output(&pulse));
        // Only a constructor links a generation's code.
        output(&ti_lmm::lamp::Chip::new(any(), any()));
    }

    async fn first_generation(bus: &mut Bus<impl Port>) {
        let mut all = tps92661::AllChips::new(bus);
        output(&all.reset_by_pin(&mut Hardware).await);
        output(&all.sync_by_pin(&mut Hardware).await);
        output(&all.start(any(), input()).await);
        let mut chip = tps92661::Tps92661::new(bus, any());
        output(&chip.start(input()).await);
        output(&chip.set_pwm_frequency(any()).await);
        output(&chip.set_pulses(input()).await);
        output(&chip.set_widths(input()).await);
        output(&chip.set_pulse(any(), any()).await);
        output(&chip.pulses().await);
        output(&chip.set_watchdog(any(), any()).await);
        output(&chip.faults().await);
        output(&chip.clear_faults().await);
        output(&chip.has_reset().await);
    }

    async fn second_generation(bus: &mut Bus<impl Port>) {
        output(&tps92662::AllChips::new(bus).start(any(), input()).await);
        let mut chip = tps92662::Tps92662A::new(bus, any());
        output(&chip.start(input()).await);
        output(&chip.set_pulses(input()).await);
        output(&chip.set_pulse(any(), any()).await);
        output(&chip.pulses().await);
        output(&chip.set_watchdog(any(), input()).await);
        output(&chip.set_slew(any()).await);
        output(&chip.adc_inputs().await);
        output(&chip.faults().await);
        output(&chip.clear_faults().await);
    }

    async fn third_generation(bus: &mut Bus<impl Port>) {
        output(&tps9266x::AllChips::new(bus).start(any(), input()).await);
        let mut chip = tps9266x::Tps92664::new(bus, any());
        output(&chip.start(input()).await);
        output(&chip.set_pwm_frequency(any()).await);
        output(&chip.pwm_frequency().await);
        output(&chip.set_pulses(input()).await);
        output(&chip.set_pulse(any(), any()).await);
        output(&chip.pulses().await);
        output(&chip.set_watchdog(any(), input()).await);
        output(&chip.die_temperature().await);
        output(&chip.led_voltages().await);
        output(&chip.faults().await);
        output(&chip.clear_faults().await);
        let mut job = tps9266x::AllChips::new(bus).mtp_with_clock(any(), any(), any());
        output(&job.stage().await);
        output(&job.burn().await);
        output(&job.verify().await);
    }

    async fn tail_light(bus: &mut Bus<impl Port>) {
        let mut chip = tps929160::Tps929240::new(bus, any());
        output(&chip.start(input()).await);
        output(&chip.set_duties(input()).await);
        output(&chip.set_duty(any(), any()).await);
        output(&chip.set_coarse_duties(input()).await);
        output(&chip.set_currents(input()).await);
        output(&chip.set_outputs(any()).await);
        output(&chip.set_pwm_frequency(any()).await);
        output(&chip.voltage(any()).await);
        output(&chip.die_temperature().await);
        output(&chip.faults().await);
        output(&chip.clear_faults().await);
        output(&chip.read_raw(any(), room()).await);
        output(&chip.write_raw(any(), any()).await);
    }

    async fn on_off_sinks() {
        let interface = || {
            let (mode, xlat, blank) = (Hardware, Hardware, Hardware);
            Tlc5::new(Hardware, tlc592x::Pins { mode, xlat, blank }, Hardware).with_config(any())
        };
        let mut chain = tlc592x::Tlc592x::<_, 2>::new(interface());
        output(&chain.start(input()).await);
        output(&chain.write::<tlc592x::OnOff>(input()).await);
        output(&chain.write_raw(any(), any()).await);
        output(&chain.set_output(any(), any(), any()).await);
        output(&chain.set_level(any(), any(), any()).await);
        output(&chain.faults(&mut Hardware).await);
        output(&chain.find_open_leds(&mut Hardware, input()).await);
        let rows = tlc592x::RowPins::active_low([Hardware; 8]);
        let mut scanner = tlc592x::Scanner::<_, _, 8, 2>::new(interface(), rows, any());
        scanner.set_bitmap(input());
        output(&scanner.start().await);
        output(&scanner.step().await);
        output(&scanner.find_open_leds(&mut Hardware, input()).await);
    }

    async fn pwm_sinks() {
        let interface = || {
            let (latch, blank) = (Hardware, Hardware);
            Tlc6::new(Hardware, tlc6c57xx::Pins { latch, blank }, Hardware).with_config(any())
        };
        let mut chain = tlc6c57xx::Tlc6c57xx::<_, 2>::new(interface(), any());
        output(&chain.start(input()).await);
        output(&chain.write::<tlc6c57xx::Grayscale>(input()).await);
        output(&chain.write_raw(any(), any()).await);
        output(&chain.set_duty(any(), any(), any()).await);
        output(&chain.set_level(any(), any(), any()).await);
        output(&chain.verify().await);
        output(&chain.check_chain().await);
        output(&chain.faults(&mut Hardware, input()).await);
        output(&chain.find_faulty_leds(&mut Hardware, input()).await);
        output(&chain.self_test().await);
        let map = any::<ZoneMap<4, 2, 1>>();
        let mut backlight = Backlight::new(interface(), map).with_config(any());
        backlight.set_ambient(any());
        output(&backlight.start(input()).await);
        output(&backlight.show(input(), any()).await);
        output(&backlight.power(any(), any()));
    }
);
