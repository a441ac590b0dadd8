//! Compiles a loop once for each instruction set that is worth it, and picks one at run time.
//!
//! On x86-64 those are AVX-512, AVX2 and the baseline. Each copy costs seconds of build time, so
//! SSE4.2 gets none, and the baseline is not specialised further.

/// The vector instructions to use, or `None` for the scalar kernel.
pub(crate) type Isa = Option<fearless_simd::Level>;

/// Evaluates `$body` with `$simd` for this level; or `$plain`, if given, on the baseline of x86-64.
macro_rules! vectorized {
    ($level:expr, $simd:ident => $body:expr) => {
        $crate::search::selections::walk::scan::isa::vectorized!($level, $simd => $body, $body)
    };
    ($level:expr, $simd:ident => $body:expr, $plain:expr) => {{
        let level: fearless_simd::Level = $level;
        #[cfg(target_arch = "x86_64")]
        let result = if let Some($simd) = level.as_avx512() {
            fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body)
        } else if let Some($simd) = level.as_avx2() {
            fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body)
        } else {
            let $simd = level.as_sse2().expect("x86-64 has SSE2");
            $plain
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!(level, $simd => $body);
        result
    }};
}

/// The same, with the constant `$n` equal to `$width` if that is small, and else to 0.
macro_rules! specialised {
    ($level:expr, $width:expr, ($simd:ident, $n:ident) => $body:block) => {
        specialised!($level, $width, ($simd, $n) => $body, 1 2 3 4 5 6)
    };
    ($level:expr, $width:expr, ($simd:ident, $n:ident) => $body:block, $($small:literal)+) => {{
        const $n: usize = 0;
        $crate::search::selections::walk::scan::isa::vectorized!($level, $simd => match $width {
            $($small => {
                const $n: usize = $small;
                $body
            })+
            _ => $body,
        }, $body)
    }};
}

pub(crate) use {specialised, vectorized};
