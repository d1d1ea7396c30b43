//! The keys that take one of a few words.

use super::setting::{Form, Setting};
use super::value::Value;

/// Declares an enum with its spellings, so that the two cannot drift apart.
macro_rules! words {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)+
        }

        impl $name {
            /// Every choice.
            pub const ALL: &[Self] = &[$(Self::$variant),+];
            pub(crate) const WORDS: &[&str] = &[$($word),+];

            /// The word that stands for this choice in a recipe or on the command line.
            pub const fn name(self) -> &'static str {
                Self::WORDS[self as usize]
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(self.name())
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(word: &str) -> $crate::Result<Self> {
                let found = Self::ALL.iter().find(|choice| $crate::spelling::same(word, choice.name()));
                let problem = || $crate::spelling::unknown("value", word, Self::WORDS.iter().copied());
                found.copied().ok_or_else(|| $crate::Error::argument(stringify!($name), problem()))
            }
        }
    };
}
pub(crate) use words;

/// Declares enums as [`words`] does, and lets each be the type of a recipe key.
macro_rules! choices {
    ($($(#[$doc:meta])* $name:ident $variants:tt)+) => {$(
        words!($(#[$doc])* $name $variants);

        impl From<$name> for Value {
            fn from(choice: $name) -> Self {
                choice.name().into()
            }
        }

        impl Setting for $name {
            const FORM: Form = Form::Choice(Self::WORDS);

            fn read(value: Option<&Value>) -> Self {
                value.and_then(Value::as_text).and_then(|word| word.parse().ok()).unwrap_or(Self::ALL[0])
            }
        }
    )+};
}

choices! {
    /// Which edges of the world join.
    Wrap {
        /// An endless plane.
        None = "none",
        /// Left joins right.
        X = "x",
        /// Left joins right, and top joins bottom.
        Torus = "torus",
        /// Left joins right, and crossing a pole leads to the opposite longitude.
        Poles = "poles",
        /// An equirectangular planet.
        Sphere = "sphere",
    }
    /// How each octave is shaped before the octaves are summed.
    Fractal {
        /// Unchanged: rolling hills.
        Fbm = "fbm",
        /// 1 − 2|n|: sharp crests.
        Ridged = "ridged",
        /// 2|n| − 1: round lumps with sharp creases.
        Billow = "billow",
    }
    /// The curve that blends between lattice points.
    Fade {
        /// 6t⁵ − 15t⁴ + 10t³: smooth in slope and curvature.
        Quintic = "quintic",
        /// 3t² − 2t³: smooth in slope.
        Cubic = "cubic",
        /// (1 − cos πt) / 2: smooth in slope.
        Cosine = "cosine",
        /// t: creased along the lattice.
        Linear = "linear",
    }
    /// The directions that Perlin gradients take.
    Gradients {
        /// Evenly spread.
        Circle = "circle",
        /// Along the axes only.
        Axes = "axes",
    }
    /// What cellular noise measures.
    Feature {
        /// The distance to the nearest point.
        Distance = "distance",
        /// The second distance less the first: lowest along cell borders.
        Edge = "edge",
        /// One random value for each cell.
        Cell = "cell",
    }
    /// What diamond-square does at the border of a root square.
    Edges {
        /// Root squares cover the whole plane.
        Endless = "endless",
        /// One square, whose border values go on outside it.
        Average = "average",
        /// One square, whose copies join.
        Wrap = "wrap",
    }
    /// The noise that shapes an island's shore.
    Basis {
        /// Perlin noise.
        Perlin = "perlin",
        /// Simplex noise.
        Simplex = "simplex",
    }
    /// What an `erosion_map` node shows.
    ErosionMapKind {
        /// How much land drains through each point, from 0 on ridges to 1 in large rivers.
        Flow = "flow",
        /// 1 in rivers and lakes.
        River = "river",
        /// 0 on bare rock, and near 1 on valley floors and fans.
        Sediment = "sediment",
        /// How far the ground lies below the input, from 0 to 1.
        Wear = "wear",
        /// The height of the water's surface, and of the ground where it is dry.
        Water = "water",
    }
    /// Which part of a picture's pixels an `image` node reads.
    ImageChannel {
        /// Its brightness. What is transparent counts as black.
        Gray = "gray",
        /// Red.
        Red = "red",
        /// Green.
        Green = "green",
        /// Blue.
        Blue = "blue",
        /// Its opacity.
        Alpha = "alpha",
    }
    /// What an `image` node gives outside its area.
    ImageEdges {
        /// The nearest pixel's value.
        Clamp = "clamp",
        /// The image again.
        Repeat = "repeat",
        /// The value 0.
        Zero = "zero",
    }
    /// Where an image's first row lies.
    FirstRow {
        /// At the top, as in nearly all files.
        Top = "top",
        /// At the bottom, as in Unity's raw files.
        Bottom = "bottom",
    }
    /// How a stroke falls from its line to its radius.
    Profile {
        /// A rounded top and foot.
        Smooth = "smooth",
        /// A straight slope under a sharp crest.
        Cone = "cone",
        /// Level for half the radius, then smooth.
        Flat = "flat",
    }
    /// Whether pictures show water in an erosion's rivers and lakes.
    Rivers {
        /// Pictures show the water.
        Flowing = "flowing",
        /// Pictures show the bare beds.
        Dry = "dry",
    }
    /// How a curve runs between its points.
    Interpolation {
        /// A cubic that never overshoots.
        Smooth = "smooth",
        /// Straight lines.
        Linear = "linear",
    }
}
