//! A block of trials, one bit for each.

pub(super) const WORDS: usize = 8;

/// A gate's value in each trial of a block.
pub(super) type Bits = [u64; WORDS];

pub(super) const NONE: Bits = [0; WORDS];

#[inline]
pub(super) fn either(a: &Bits, b: &Bits) -> Bits {
    std::array::from_fn(|word| a[word] | b[word])
}

#[inline]
pub(super) fn both(a: &Bits, b: &Bits) -> Bits {
    std::array::from_fn(|word| a[word] & b[word])
}

/// A bit-sliced binary counter, initialised so that it overflows after `threshold` increments.
pub(super) fn at_least<'a>(threshold: usize, values: impl Iterator<Item = &'a Bits>) -> Bits {
    let capacity = threshold.next_power_of_two();
    let start = capacity - threshold;
    let mut digits: Vec<Bits> = Vec::new();
    for digit in 0..capacity.ilog2() {
        let is_set = start >> digit & 1 == 1;
        digits.push([if is_set { u64::MAX } else { 0 }; WORDS]);
    }
    let mut reached = [0; WORDS];
    for value in values {
        let mut carry = *value;
        for digit in &mut digits {
            let sum = std::array::from_fn(|word| digit[word] ^ carry[word]);
            carry = both(digit, &carry);
            *digit = sum;
        }
        reached = either(&reached, &carry);
    }
    reached
}
