//! The stages of one pipeline, and what has been learnt about them from attempts that failed.

use crate::analysis::effects::Effect;
use crate::collections::{Map, Set};
use crate::ir::{Atom, Names, Var};
use crate::source::Span;

use super::functions::Function;

/// A function as it is used at one place, with all the recursive calls that follow from there.
///
/// OCaml gives each such use a type of its own, so two instances never share a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Instance(usize);

impl Instance {
    /// The code in which the pipeline is written.
    pub const SITE: Instance = Instance(0);
}

#[derive(Clone, Copy)]
pub struct Use {
    /// The instance whose code names this one.
    parent: Instance,
    /// The use that the user wrote: itself, unless the library's code names it.
    pub stage: Instance,
    /// None for the site.
    pub function: Option<Var>,
    group: Option<Var>,
    pub span: Span,
    pub in_library: bool,
    /// The code that it stands for needs no stack, however our definition recurses.
    pub constant_stack: bool,
}

/// Why a stage cannot be fused with its consumer.
#[derive(Clone, Debug)]
pub enum Obstacle {
    /// It has the first effect, and another stage the second.
    Order(Effect, Effect, Instance),
    Shared,
    /// Each round would wrap its result in one more call.
    Grows,
    /// It gives nothing until it has finished.
    Accumulates,
}

/// Why an attempt was given up.
#[derive(Clone, Debug)]
pub enum Failure {
    Stage(Instance, Obstacle),
    TooLarge,
    /// The result would use the stack where the pipeline did not.
    Stack,
    /// OCaml could not type the result.
    Inexpressible,
    /// The result holds the same pipeline again, one level down.
    Regress,
    NothingFused,
}

pub struct Stages {
    uses: Vec<Use>,
    by_mention: Map<(Instance, *const Atom), Instance>,
    /// The stages that build their result where they are called, and why.
    pub undelayed: Vec<(Instance, Obstacle)>,
    /// The stages that are left as calls.
    closed: Set<Instance>,
    /// In the present attempt: the stages whose loops were copied, and those that gained by it.
    opened: Set<Instance>,
    fused: Set<Instance>,
}

impl Stages {
    pub fn new(span: Span) -> Stages {
        let (parent, stage) = (Instance::SITE, Instance::SITE);
        let site = Use { parent, stage, function: None, group: None, span, in_library: false, constant_stack: false };
        let (by_mention, undelayed, closed, opened, fused) = Default::default();
        Stages { uses: vec![site], by_mention, undelayed, closed, opened, fused }
    }

    pub fn of(&self, instance: Instance) -> Use {
        self.uses[instance.0]
    }

    /// The instance, and each that led to it.
    fn lineage(&self, instance: Instance) -> impl Iterator<Item = Instance> + '_ {
        std::iter::successors(Some(instance), |&it| Some(self.of(it).parent)).take_while(|&it| it != Instance::SITE)
    }

    /// The instance that `mention`, in the code of `parent`, stands for.
    pub fn named(
        &mut self,
        parent: Instance,
        mention: &Atom,
        span: Span,
        function: &Function,
        names: &Names,
    ) -> Instance {
        let group = function.group.first().copied();
        if let Some(same) = self.lineage(parent).find(|&it| group.is_some() && self.of(it).group == group) {
            return same;
        }
        let (outer, new) = (self.of(parent), Instance(self.uses.len()));
        let instance = *self.by_mention.entry((parent, mention)).or_insert(new);
        if instance == new {
            let info = &names[function.var];
            self.uses.push(Use {
                parent,
                stage: if outer.in_library { outer.stage } else { new },
                function: Some(function.var),
                group,
                span: span.or(outer.span),
                in_library: info.library || outer.in_library,
                constant_stack: info.constant_stack || (outer.in_library && outer.constant_stack),
            });
        }
        instance
    }

    /// The instance of `twin` that takes the place of `original`.
    pub fn twin(&mut self, original: Instance, twin: &Function) -> Instance {
        let new = Instance(self.uses.len());
        let instance = *self.by_mention.entry((original, std::ptr::from_ref(twin).cast())).or_insert(new);
        if instance == new {
            let group = twin.group.first().copied();
            self.uses.push(Use { parent: original, group, constant_stack: true, ..self.of(original) });
        }
        instance
    }

    /// Whether `instance` is a function that the code of `maker` defines.
    pub fn is_made_by(&self, instance: Instance, maker: Instance) -> bool {
        instance == maker || (instance != Instance::SITE && self.of(instance).parent == maker)
    }

    pub fn is_recursive(&self, instance: Instance) -> bool {
        self.of(instance).group.is_some()
    }

    pub fn may_delay(&self, instance: Instance) -> bool {
        let stage = self.of(instance).stage;
        self.undelayed.iter().all(|(undelayed, _)| *undelayed != stage)
    }

    pub fn is_closed(&self, instance: Instance) -> bool {
        self.closed.contains(&self.of(instance).stage)
    }

    pub fn is_fused(&self, instance: Instance) -> bool {
        self.fused.contains(&instance)
    }

    pub fn note_opened(&mut self, instance: Instance) {
        self.opened.insert(self.of(instance).stage);
    }

    pub fn note_fused(&mut self, mut instance: Instance) {
        while instance != Instance::SITE && self.fused.insert(instance) {
            instance = self.of(instance).parent;
        }
    }

    /// The stages that gained, in the order in which they were met.
    pub fn fused(&self) -> impl Iterator<Item = Instance> + '_ {
        (0..self.uses.len()).map(Instance).filter(|it| self.fused.contains(it) && self.of(*it).stage == *it)
    }

    pub fn begin_attempt(&mut self) {
        self.opened.clear();
        self.fused.clear();
    }

    /// Closes the stages that were copied for nothing, and says whether there were any.
    pub fn close_idle(&mut self) -> bool {
        let before = self.closed.len();
        self.closed.extend(self.opened.difference(&self.fused));
        self.closed.len() > before
    }

    /// Stops delaying the stage at fault, and says whether that is new.
    ///
    /// Where calls pile up, the fault lies first with a recursion that keeps making them, and
    /// unfolding that would only peel off its first round.
    pub fn blame(&mut self, instance: Instance, obstacle: Obstacle) -> bool {
        let makers = self.lineage(instance).skip(1).filter(|&it| self.is_recursive(it));
        let makers = makers.filter(|_| matches!(obstacle, Obstacle::Grows));
        let Some(culprit) = makers.chain([instance]).find(|&it| self.may_delay(it)) else { return false };
        let stage = self.of(culprit).stage;
        if culprit != instance {
            self.closed.insert(stage);
        }
        self.undelayed.push((stage, obstacle));
        true
    }
}
