//! Runs a loop that has the user's code in it, as a function apart and for the CPU at hand.
//!
//! The function is not inlined, and gets each reference as an argument of its own. Only so does the
//! compiler know that nothing else points into them, and keep the user's variables in registers.
//!
//! Cargo builds for the x86-64 of 2003 by default. So each loop is also compiled for AVX2 and the
//! bit instructions that came with it, such as `popcnt`. No result differs, since Rust never fuses
//! or reorders floating-point operations. A dispatch through `fearless_simd` would hide the
//! references in a closure.

use std::sync::LazyLock;

/// An instruction set that this machine has.
pub(crate) trait Cpu: Copy {
    /// `body` should be marked `#[inline(always)]`.
    fn run<A: ?Sized, B: ?Sized, C: ?Sized>(
        self,
        references: (&mut A, &mut B, &C),
        body: impl FnOnce(&mut A, &mut B, &C),
    );
}

/// What the program was built for.
#[derive(Clone, Copy)]
pub(crate) struct Baseline;

/// AVX2 and its companions. Only [`detect`](Self::detect) makes one.
#[derive(Clone, Copy)]
pub(crate) struct Modern(());

impl Modern {
    #[inline(always)]
    pub fn detect() -> Option<Self> {
        static IS_MODERN: LazyLock<bool> = LazyLock::new(|| {
            #[cfg(target_arch = "x86_64")]
            return is_x86_feature_detected!("avx2")
                && is_x86_feature_detected!("bmi1")
                && is_x86_feature_detected!("bmi2")
                && is_x86_feature_detected!("lzcnt")
                && is_x86_feature_detected!("popcnt");
            #[cfg(not(target_arch = "x86_64"))]
            false
        });
        IS_MODERN.then_some(Self(()))
    }
}

impl Cpu for Baseline {
    #[inline(always)]
    fn run<A: ?Sized, B: ?Sized, C: ?Sized>(
        self,
        (a, b, c): (&mut A, &mut B, &C),
        body: impl FnOnce(&mut A, &mut B, &C),
    ) {
        #[inline(never)]
        fn apart<A: ?Sized, B: ?Sized, C: ?Sized>(
            a: &mut A,
            b: &mut B,
            c: &C,
            body: impl FnOnce(&mut A, &mut B, &C),
        ) {
            body(a, b, c);
        }
        apart(a, b, c, body);
    }
}

impl Cpu for Modern {
    #[inline(always)]
    fn run<A: ?Sized, B: ?Sized, C: ?Sized>(
        self,
        (a, b, c): (&mut A, &mut B, &C),
        body: impl FnOnce(&mut A, &mut B, &C),
    ) {
        #[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt"))]
        #[inline(never)]
        fn apart<A: ?Sized, B: ?Sized, C: ?Sized>(
            a: &mut A,
            b: &mut B,
            c: &C,
            body: impl FnOnce(&mut A, &mut B, &C),
        ) {
            body(a, b, c);
        }
        // SAFETY: its body is safe code. It asks only that the CPU has those features, and `self`
        // shows that it has.
        #[allow(unsafe_code, unused_unsafe)]
        unsafe {
            apart(a, b, c, body);
        }
    }
}

/// [`Cpu::run`], on the best that there is.
#[inline(always)]
pub(crate) fn hot<A: ?Sized, B: ?Sized, C: ?Sized>(
    references: (&mut A, &mut B, &C),
    body: impl FnOnce(&mut A, &mut B, &C),
) {
    match Modern::detect() {
        Some(cpu) => cpu.run(references, body),
        None => Baseline.run(references, body),
    }
}
