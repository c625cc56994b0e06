//! Random choices, drawn from quickcheck's seeded generator.

use quickcheck::Gen;

pub struct Dice<'a>(Option<&'a mut Gen>);

/// Quickcheck's own integers favour the extremes, but its choice from a slice is even.
static BYTES: [usize; 256] = {
    let (mut bytes, mut index) = ([0; 256], 0);
    while index < bytes.len() {
        bytes[index] = index;
        index += 1;
    }
    bytes
};

impl<'a> Dice<'a> {
    /// Always takes the first option, and nothing ever happens by chance.
    pub const LOADED: Dice<'a> = Dice(None);

    pub fn new(random: &'a mut Gen) -> Self {
        Dice(Some(random))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        let Some(random) = &mut self.0 else { return 0 };
        (0..3).fold(0, |number, _| number << 8 | random.choose(&BYTES).unwrap_or(&0)) % bound.max(1)
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) >= 100 - chance
    }

    pub fn weighted<'t, T>(&mut self, options: &'t [T], weight: impl Fn(&T) -> usize) -> Option<&'t T> {
        let (drawn, mut passed) = (self.below(options.iter().map(&weight).sum()), 0);
        options.iter().find(|option| {
            passed += weight(option);
            drawn < passed
        })
    }

    /// Splits `total` into `count` uneven parts.
    pub fn shares(&mut self, total: usize, count: usize) -> Vec<usize> {
        let mut cuts: Vec<usize> = (1..count).map(|_| self.below(total + 1)).chain([0, total]).collect();
        cuts.sort_unstable();
        cuts.windows(2).map(|pair| pair[1] - pair[0]).take(count).collect()
    }
}
