//! Random programs with loops, gotos, recursion, results and blocks.
//!
//! They draw on few variables and repeat their expressions, so that the passes find work. Jumps and
//! calls spend from a global `gas`, so that most runs end. Blocks are never used as numbers.

use std::fmt;

use quickcheck::{Arbitrary, Gen};

use crate::procedures::parse;
use crate::source::Source;

const NUMBERS: [&str; 7] = ["A", "B", "C", "R", "a", "b", "c"];
const POINTERS: [&str; 3] = ["P", "Q", "p"];
const CONSTANTS: [&str; 10] = ["0", "1", "1", "2", "2", "3", "-1", "7", "100", "4611686018427387903"];
const OPERATORS: [&str; 14] = ["+", "+", "+", "-", "-", "*", "*", "<", "<=", "==", "!=", ">", "&&", "||"];
const COMPARISONS: [&str; 6] = ["<", "<=", "==", "!=", ">", ">="];
const HEADINGS: [&[&str]; 6] =
    [&[], &["A"], &["A", "res R"], &["A", "B", "res R", "res C"], &["P", "A"], &["P", "res Q", "B"]];

#[derive(Clone)]
pub struct Sample {
    lines: Vec<String>,
    pub input: String,
    /// Random numbers for the property's own choices.
    pub choices: [usize; 6],
}

impl Sample {
    pub fn text(&self) -> String {
        self.lines.join("\n")
    }
}

impl fmt::Debug for Sample {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "\n{}\ninput: {}", self.text(), self.input)
    }
}

impl Arbitrary for Sample {
    fn arbitrary(random: &mut Gen) -> Sample {
        let mut writer = Writer::new(random);
        writer.headings = (0..writer.below(3)).map(|_| writer.pick(&HEADINGS)).collect();
        (0..writer.headings.len()).for_each(|index| writer.procedure(Some(index)));
        writer.procedure(None);
        writer.finish()
    }

    /// Leaves out runs of lines, as long as a program remains.
    fn shrink(&self) -> Box<dyn Iterator<Item = Sample>> {
        let (sample, count) = (self.clone(), self.lines.len());
        let cuts = [24, 12, 8, 6, 5, 4, 3, 2, 1]
            .into_iter()
            .flat_map(move |length| (length..=count).map(move |end| end - length..end));
        let smaller = cuts.map(move |cut| {
            let mut smaller = sample.clone();
            smaller.lines.drain(cut);
            smaller
        });
        let is_program = |text: String| {
            text.matches('{').count() == text.matches('}').count() && parse(&Source::new("test.imp", text)).is_ok()
        };
        Box::new(smaller.filter(move |sample| is_program(sample.text())))
    }
}

/// A small procedure in which any statement may jump to any other, for the shapes of flow graphs.
#[derive(Clone, Debug)]
pub struct Maze(pub Sample);

impl Arbitrary for Maze {
    fn arbitrary(random: &mut Gen) -> Maze {
        let mut writer = Writer::new(random);
        let size = 2 + writer.below(10);
        writer.line("main() { A <- read(); B <- read(); a <- read();");
        for label in 0..size {
            let statement = writer.pick(&[
                "if (A % 3 == 0) goto TARGET;",
                "if (A % 2) goto TARGET;",
                "if (B < A % 7) goto TARGET;",
                "if (A % 5 > 1) goto TARGET; else goto OTHER;",
                "{ A <- (A * 7 + 3) % 101; if (A > 60) goto TARGET; }",
                "while (A % 4 > 1) A <- A + 1;",
                "A <- (A * 5 + 1) % 97;",
                "{ B <- A % 6; C <- a * B; }",
                "print(A + B + C + a * 3);",
            ]);
            let [target, other] = [(); 2].map(|()| format!("s{}", writer.below(size + 1)));
            writer.line(&format!("s{label}: {}", statement.replace("TARGET", &target).replace("OTHER", &other)));
        }
        writer.line(&format!("s{size}: print(A + $a); }}"));
        Maze(writer.finish())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Maze>> {
        Box::new(self.0.shrink().map(Maze))
    }
}

struct Writer<'a> {
    random: &'a mut Gen,
    lines: Vec<String>,
    headings: Vec<&'static [&'static str]>,
    /// Those written so far, to be written again.
    exprs: Vec<String>,
    /// Those that the procedure has yet to place.
    labels: Vec<&'static str>,
}

impl Writer<'_> {
    fn new(random: &mut Gen) -> Writer<'_> {
        Writer { random, lines: Vec::new(), headings: Vec::new(), exprs: Vec::new(), labels: Vec::new() }
    }

    fn finish(mut self) -> Sample {
        let input = (0..12).map(|_| format!("{} ", self.below(12) as i64 - 3)).collect();
        let choices = std::array::from_fn(|_| self.below(1_000));
        Sample { lines: self.lines, input, choices }
    }

    fn below(&mut self, bound: usize) -> usize {
        self.pick(&Vec::from_iter(0..bound))
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        self.random.choose(options).unwrap().clone()
    }

    /// Writes the line with a random part for each `$` and its letter.
    fn line(&mut self, template: &str) {
        let line = self.fill(template);
        self.lines.push(line);
    }

    fn fill(&mut self, template: &str) -> String {
        let mut pieces = template.split('$');
        let mut text = pieces.next().unwrap().to_string();
        for piece in pieces {
            let part = match &piece[..1] {
                "n" => self.pick(&NUMBERS).into(),
                "p" => self.pick(&POINTERS).into(),
                "k" => self.pick(&CONSTANTS).into(),
                "o" => self.pick(&OPERATORS).into(),
                "r" => self.pick(&COMPARISONS).into(),
                "l" => self.pick(&["one", "two"]).into(),
                "a" => self.one_of(&["$n", "$n", "$k"]),
                "i" => self.one_of(&["0", "0", "1", "1", "2", "I", "I + 1", "$n * $n % 3"]),
                "c" => self.one_of(&["M[$i]", "$p[$i]", "$p[$i]"]),
                "t" => {
                    self.one_of(&["$a $r $a", "$n $r $k", "$e", "$n $r $a && $n $r $a", "!$n", "$p == $p", "I $r $k"])
                }
                _ => self.expr(),
            };
            text += &(part + &piece[1..]);
        }
        text
    }

    fn one_of(&mut self, templates: &[&str]) -> String {
        let template = self.pick(templates);
        self.fill(template)
    }

    fn expr(&mut self) -> String {
        if !self.exprs.is_empty() && self.below(5) < 3 {
            return self.pick(&self.exprs.clone());
        }
        let expr = match self.below(12) {
            0 => self.one_of(&["$a / $n", "$n % $a", "$n / 2", "$n % 3"]),
            1 | 2 => self.fill("$c"),
            3 | 4 => self.one_of(&["($e) $o $a", "$a $o ($e)", "-$n", "I $o $a"]),
            _ => self.fill("$n $o $a"),
        };
        self.exprs.push(expr.clone());
        expr
    }

    fn procedure(&mut self, index: Option<usize>) {
        let params = index.map_or(&[][..], |index| self.headings[index]);
        self.line(&format!("{}({}) {{", index.map_or("main".into(), |index| format!("f{index}")), params.join(", ")));
        if index.is_none() {
            ["gas <- read(); gas <- gas + 12;", "p <- new(99);", "a <- read();", "$n <- read();", "$n <- read();"]
                .into_iter()
                .for_each(|line| self.line(line));
        }
        if !params.contains(&"P") {
            self.line("P <- new(99);");
        }
        let alias = self.one_of(&["Q <- new(99);", "Q <- P;", "Q <- p;"]);
        self.line(&alias);
        self.labels = vec!["one", "two"];
        self.statements(7, 0);
        for label in std::mem::take(&mut self.labels) {
            self.line(&format!("{label}: ;"));
        }
        match (index, self.below(2)) {
            (None, _) => self.line("print($n); print($n); print($c);"),
            (_, 0) => self.call(),
            _ => {}
        }
        self.line("}");
    }

    fn statements(&mut self, most: usize, depth: usize) {
        for _ in 0..=self.below(most) {
            if self.below(7) == 0
                && let Some(label) = self.labels.pop()
            {
                self.line(&format!("{label}: ;"));
            }
            self.statement(depth);
        }
    }

    fn nested(&mut self, parts: &[&str], depth: usize) {
        for opening in &parts[..parts.len() - 1] {
            self.line(opening);
            self.statements(2, depth + 1);
        }
        self.line(parts[parts.len() - 1]);
    }

    fn statement(&mut self, depth: usize) {
        let simple = match self.below(if depth < 2 { 28 } else { 21 }) {
            0..=6 => "$n <- $e;",
            7 | 8 => "$n <- $a;",
            9 => "$n <- read();",
            10 | 11 => "print($e);",
            12 | 13 => self.pick(&["$c <- $a;", "$c <- $e;", "P[1] <- $a; $n <- $e; P[1] <- $a;"]),
            14 => self.pick(&[
                "$p <- $p;",
                "$p <- new(99);",
                "$p[98] <- $p;",
                "if (P[98]) Q <- P[98];",
                "c <- $p; c <- $k;",
            ]),
            15 => self.pick(&["if (gas > 0) { gas <- gas - 1; goto $l; }", "if ($t) goto $l;"]),
            16 => {
                self.pick(&["if ($t) return;", "if (gas > 0 && $t) { gas <- gas - 1; goto $l; }", "T <- $e; $n <- T;"])
            }
            17..=20 => return self.call(),
            21 | 22 => return self.nested(&["if ($t) {", "}"], depth),
            23 | 24 => return self.nested(&["if ($t) {", "} else {", "}"], depth),
            25 => return self.nested(&["for (I <- 0; I < 3; I <- I + 1) {", "}"], depth),
            26 => {
                let opening = self
                    .pick(&["while (gas > $k) { gas <- gas - 1;", "while (1) { gas <- gas - 1; if (gas < $k) return;"]);
                return self.nested(&[opening, "}"], depth);
            }
            _ => return self.nested(&["do { gas <- gas - 1;", "} while (gas > 0 && $t);"], depth),
        };
        self.line(simple);
    }

    fn call(&mut self) {
        if self.headings.is_empty() {
            return;
        }
        let callee = self.below(self.headings.len());
        let args = self.headings[callee].iter().map(|&param| match param {
            "P" | "res Q" => "$p",
            "res R" | "res C" => self.pick(&["$n", "R", "C"]),
            _ => self.pick(&["$a", "$a", "$e"]),
        });
        let args = args.collect::<Vec<_>>().join(", ");
        self.line(&format!("if (gas > 0) {{ gas <- gas - 1; f{callee}({args}); }}"));
    }
}
