//! `defmt::Format` for the simulator's types, so that firmware which logs its port's errors builds
//! against them. They run only on a host, so `Debug` does the work.

macro_rules! format_as_debug {
    ($module:path: $($name:ident)*) => {
        const _: () = {
            use $module as module;
            $(
                impl defmt::Format for module::$name {
                    fn format(&self, f: defmt::Formatter<'_>) {
                        defmt::Debug2Format(self).format(f);
                    }
                }
            )*
        };
    };
}

format_as_debug!(crate::sim:
    Board BreakEcho Chip Condition Config Contact Counters Delay Event Fault FaultKind Jam Latching
    Led Leg Pin Quirk Source Uart UartError
);
#[cfg(any(feature = "tlc592x", feature = "tlc6c57xx"))]
format_as_debug!(super::wires: Delay ErrorPin Failure Pin Spi);
#[cfg(feature = "tlc592x")]
format_as_debug!(super::tlc592x: Board Circuit Ghost Led Violation);
#[cfg(feature = "tlc6c57xx")]
format_as_debug!(super::tlc6c57xx: Board Circuit Condition Fault Violation);
#[cfg(feature = "tps929160")]
format_as_debug!(super::tps929160: Chip ChipFault Led State Violation);
