//! Maps the sums of one list into 16 bits and into 8, keeping their order.
//!
//! In 16 bits a sum s stands for the point s + ½, so that it is never equal to a threshold. Both are
//! doubled to make them whole, and shifted down until they fit. If the shift is 0 nothing is lost,
//! and the two always differ. If not, they may come out equal, and the words must decide.

#[derive(Clone, Copy)]
pub(super) struct Squeeze {
    least: i64,
    range: i64,
    /// Applied to twice the distance from `least`.
    shift: u32,
    /// The same for the sieve, applied to the distance itself.
    byte_shift: u32,
}

impl Squeeze {
    pub fn new(sums: &[i64]) -> Self {
        let (least, most) =
            sums.iter().fold((i64::MAX, i64::MIN), |(a, b), &sum| (a.min(sum), b.max(sum)));
        let (least, range) = if sums.is_empty() { (0, 0) } else { (least, most - least) };
        Self {
            least,
            range,
            shift: (0..63).find(|shift| (2 * range + 2) >> shift < 32_760).unwrap_or(63),
            byte_shift: (0..63).find(|shift| range >> shift < 255).unwrap_or(63),
        }
    }

    #[inline]
    pub fn sum(self, sum: i64) -> i16 {
        debug_assert!((0..=self.range).contains(&(sum - self.least)));
        ((2 * (sum - self.least) + 1) >> self.shift) as i16 + 1
    }

    /// For sums and thresholds alike. Only a threshold above every sum is 255.
    #[inline(always)]
    pub fn byte(self, sum: i64) -> u8 {
        ((sum - self.least) >> self.byte_shift).clamp(0, 255) as u8
    }

    #[inline(always)]
    pub fn threshold(self, threshold: i64) -> i16 {
        match threshold - self.least {
            ..=0 => 0,
            distance if distance > self.range => i16::MAX,
            distance => ((2 * distance) >> self.shift) as i16 + 1,
        }
    }
}
