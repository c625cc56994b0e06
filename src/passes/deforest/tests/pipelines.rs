//! Random pipelines, as source text: a producer, some stages and a consumer, with or without effects.

use std::fmt::{self, Debug, Display};

use quickcheck::{Arbitrary, Gen};

/// In a form, `$` is the input, `@` a number, and `#f`, `#p` and `#g` are a function from numbers to
/// numbers, a predicate and a function of two numbers. A form may begin with a recursion of its own.
const PRODUCERS: &[&str] = &[
    "List.init @ #f",
    "range 1 @",
    "[@; @; @]",
    "(if n > @ then range 0 @ else List.init @ #f)",
    "let rec go i = if i <= 0 then [] else #f i :: go (i - 1) in go @",
    "let rec go i = if i > 9 then [@] else let x = #f i in if #p i then x :: i :: go (i + 1) else go (i + 2) in go 0",
    "let rec up i = if i > @ then [] else i :: down (i + 2) and down i = #f i :: up (i - 1) in up 0",
    "let rec go acc i = if i > @ then List.rev acc else go (#f i :: acc) (i + 1) in go [] 0",
    "let rec go acc i = if i < 0 then acc else go (#f i :: acc) (i - 1) in go [] @",
    "let rec go acc i = if i >= n then acc else go (#f i :: acc) (i + 1) in go [] 2",
    "leaves (grow #f @) []",
    "flat (grow #f @)",
    "flat (relabel #f (grow #f n))",
    "List.of_seq (Seq.unfold (fun i -> if i > @ then None else Some (#f i, i + 1)) 0)",
];

const STAGES: &[&str] = &[
    "List.map #f $",
    "List.filter #p $",
    "List.mapi #g $",
    "List.rev $",
    "List.rev_map #f $",
    "List.filter_map (fun x -> if #p x then Some (#f x) else None) $",
    "List.concat_map (fun x -> List.map #f (range 0 (x land 3))) $",
    "List.concat_map (fun x -> if #p x then [x; #f x] else []) $",
    "List.concat (List.map (fun x -> [#f x; x]) $)",
    "List.append $ (List.init @ #f)",
    "List.append (range 2 @) $",
    "List.map (fun (a, b) -> #g a b) (zip $ (List.map #f (range 0 @)))",
    "List.map (fun x -> sum (List.filter #p (range x (x + 3)))) $",
    "map #f $",
    "take @ $",
    "let rec go t l = match l with [] -> [t] | x :: r -> let u = #g t x in t :: go u r in go 0 $",
    "let rec go l = match l with a :: (b :: _ as r) -> #g a b :: go r | _ -> [] in go $",
    "let rec go l = match l with x :: r when #p x -> go r | _ -> l in go $",
    "let rec go l = match l with [] -> [] | x :: r -> x :: go (List.filter (fun y -> y <> x) r) in go $",
    "let l = $ in List.append l (List.map #f l)",
    "let l = $ in List.map (fun (a, b) -> a - b) (zip l (match l with [] -> [] | _ :: r -> r))",
    "List.of_seq (Seq.filter #p (Seq.map #f (List.to_seq $)))",
];

const CONSUMERS: &[&str] = &[
    "List.fold_left #g @ $",
    "List.fold_left ( + ) 0 $",
    "List.fold_right #g $ @",
    "List.length $",
    "sum $",
    "if List.exists #p $ then 1 else 0",
    "match List.find_opt #p $ with Some x -> x | None -> -1",
    "let l = $ in sum l + List.length l",
    "let l = $ in List.fold_left #g 0 l - List.fold_left #g 1 l",
    "let l = $ in if n > @ then sum l else 0",
    "let l = $ in digest (0, l)",
    "let rec go a l = match l with [] -> a | x :: r -> if #p x then a else go (#g a x) r in go 0 $",
    "let rec go l = match l with [] -> @ | x :: r -> #g (#f x) (go r) in go $",
    "let rec a l = match l with [] -> 0 | x :: r -> x + b r and b l = match l with [] -> 1 | x :: r -> #f x - a r in a $",
    "fold (fun l x r -> #g l x + r) (mirror (relabel #f (grow #f (List.length $))))",
];

/// Arrays are for eager programs only.
const ARRAY_STAGES: &[&str] = &[
    "Array.to_list (Array.map #f (Array.of_list $))",
    "Array.to_list (Array.mapi #g (Array.init (List.length $) #f))",
    "let k = List.length $ in Array.to_list (Array.map2 #g (Array.init k #f) (Array.init k #f))",
    "[Array.fold_left #g 0 (Array.map #f (Array.init (List.length $ - 1) #f))]",
    "[Array.fold_right #g (Array.init (List.length $) #f) 0]",
    "if Array.exists #p (Array.map #f (Array.of_list $)) then [1] else [2]",
];

const BODIES: &[&str] = &["(x + 1)", "(x * 3 mod 7)", "(x - n)", "(if x land 1 = 0 then x / 2 else x)"];
const FAILURES: &[&str] = &["(12 / (x - 5))", "(if x = 4 then failwith \"four\" else x)"];
const EFFECTS: &[&str] = &["(say x)", "(bump x)", "(x + !count)", "(if x = 6 then raise Exit else x)"];

const HELPERS: &str = "\
type tree = Leaf | Node of tree * int * tree
let rec range lo hi = if lo > hi then [] else lo :: range (lo + 1) hi
let rec map f l = match l with [] -> [] | x :: r -> f x :: map f r
let rec take k l = if k <= 0 then [] else match l with [] -> [] | x :: r -> x :: take (k - 1) r
let rec zip a b = match a, b with x :: a, y :: b -> (x, y) :: zip a b | _ -> []
let rec sum l = match l with [] -> 0 | x :: r -> x + sum r
let rec digest p = match p with (h, []) -> h | (h, x :: r) -> digest ((h * 31 + x) land 65535, r)
let rec grow f k = if k <= 0 then Leaf else Node (grow f (k / 2), f k, grow f (k / 3))
let rec relabel f t = match t with Leaf -> Leaf | Node (l, x, r) -> Node (relabel f l, f x, relabel f r)
let rec mirror t = match t with Leaf -> Leaf | Node (l, x, r) -> Node (mirror r, x, mirror l)
let rec leaves t tail = match t with Leaf -> tail | Node (l, x, r) -> leaves l (x :: leaves r tail)
let rec flat t = match t with Leaf -> [] | Node (l, x, r) -> flat l @ (if x = 2 then flat r else x :: flat r)
let rec fold f t = match t with Leaf -> 1 | Node (l, x, r) -> f (fold f l) x (fold f r)
let[@inline never] unknown k = k
let n = unknown 7
";

const EAGER_HELPERS: &str = "\
let count = ref 0
let say x = print_int x; print_char ' '; x
let bump x = incr count; x + !count
";

#[derive(Clone)]
pub struct Pipeline {
    is_lazy: bool,
    pub has_effects: bool,
    producer: String,
    /// Each stage, and whether something is printed before it.
    stages: Vec<(String, bool)>,
    consumer: String,
}

struct Filler<'a> {
    random: &'a mut Gen,
    /// What a function's body is chosen from.
    bodies: Vec<&'static str>,
}

impl Filler<'_> {
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        *self.random.choose(options).expect("there are options")
    }

    fn form(&mut self, forms: &[&str]) -> String {
        let (mut text, mut form) = (String::new(), self.pick(forms).chars());
        while let Some(next) = form.next() {
            let body = self.pick(&self.bodies.clone());
            match next {
                '@' => text += self.pick(&["0", "3", "n", "n", "(n + 5)"]),
                '#' => match form.next() {
                    Some('f') => text += &format!("(fun x -> {body})"),
                    Some('p') => text += &format!("(fun x -> {body} mod 3 <> {})", self.pick(&[0, 1])),
                    _ => text += &format!("(fun a x -> (a * 5 + {body}) land 1023)"),
                },
                other => text.push(other),
            }
        }
        text
    }
}

impl Arbitrary for Pipeline {
    fn arbitrary(random: &mut Gen) -> Pipeline {
        let mut filler = Filler { random, bodies: BODIES.repeat(4) };
        let (is_lazy, has_effects) = (filler.pick(&[true, false, false, false]), filler.pick(&[true, false]));
        let forms = if is_lazy { STAGES.to_vec() } else { [STAGES, STAGES, ARRAY_STAGES].concat() };
        if has_effects {
            filler.bodies.extend(FAILURES.iter().chain(if is_lazy { &[] } else { EFFECTS }));
        }
        let prints = [false, false, false, has_effects && !is_lazy];
        let stages =
            (0..filler.pick(&[0, 1, 1, 2, 2, 3, 4])).map(|_| (filler.form(&forms), filler.pick(&prints))).collect();
        Pipeline { is_lazy, has_effects, producer: filler.form(PRODUCERS), stages, consumer: filler.form(CONSUMERS) }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Pipeline>> {
        let mut smaller: Vec<Pipeline> = vec![self.clone(); self.stages.len()];
        smaller.iter_mut().enumerate().for_each(|(index, pipeline)| _ = pipeline.stages.remove(index));
        smaller.push(Pipeline { producer: "range 1 n".to_owned(), ..self.clone() });
        smaller.push(Pipeline { consumer: "sum $".to_owned(), ..self.clone() });
        smaller.retain(|pipeline| pipeline.to_string() != self.to_string());
        Box::new(smaller.into_iter())
    }
}

impl Display for Pipeline {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut body = format!("  let l0 = {} in\n", self.producer);
        for (index, (stage, prints)) in self.stages.iter().enumerate() {
            body += if *prints { "  print_char '|';\n" } else { "" };
            body += &format!("  let l{} = {} in\n", index + 1, stage.replace('$', &format!("l{index}")));
        }
        body += &format!("  {}", self.consumer.replace('$', &format!("l{}", self.stages.len())));
        if self.is_lazy {
            writeln!(out, "[@@@fopt.semantics \"lazy\"]\n{HELPERS};;\n{body}")
        } else {
            writeln!(out, "{HELPERS}{EAGER_HELPERS}let run () =\n{body}")?;
            writeln!(out, "let () = print_int (try run () with Exit -> -7); print_int !count")
        }
    }
}

impl Debug for Pipeline {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        Display::fmt(self, out)
    }
}
