//! The commands and their flags. clap prints the doc comments here as the help text.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use terrane::BackendKind;
use terrane::export::{Engine, Format, Green, Map};
use terrane::mesh::{Along, Up};

use crate::values::{self, Choice, Range, Shard, Size};

/// Seamless noise and terrain on the GPU: preview it, export it, embed it.
#[derive(Parser)]
#[command(
    name = "terrane",
    version,
    max_term_width = 110,
    after_help = "\
Examples:
  terrane generate continents --map color -o world.png
  terrane preview volcano
  terrane presets mountains > my.toml

Exit codes: 2 for a wrong call or recipe, 1 for a failure at work."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write maps or a mesh of any size to a file, a folder or standard output
    #[command(after_help = "\
Examples:
  terrane generate continents --map color -o world.png
  terrane generate mountains --size 4096 --seed 7 --range auto -o height.png
  terrane generate hills --set hills.octaves=12 --origin -5e11,9 --size 512 --step 0.25 -o far.npy
  terrane generate island --target unreal --size 2017 --heights -200,400 -o island.png
  terrane generate highlands --target unity --size 1025 -o import/
  terrane generate desert --size 513 --max-error 0.5 -o desert.glb
  terrane generate planet --size 8192 --split 2048 --format tif --shard 1/4 --resume -o tiles")]
    Generate(Box<Generate>),
    /// Shape a world in a live window
    #[command(after_help = "Examples:\n  terrane preview\n  terrane preview my.toml")]
    Preview(Preview),
    /// Draw the window's 3D view into a PNG, with no display
    #[command(after_help = "\
Examples:
  terrane render highlands --size 640x360 -o island.png
  terrane render alps --look-at 1500,1100 --distance 300 --camera 160,12 -o valley.png")]
    Render(Render),
    /// Print the value at one point
    #[command(after_help = "Examples:\n  terrane sample hills 100 -250.5\n  terrane sample clouds 0 0 40")]
    Sample(Sample),
    /// Move the vertices of an OBJ mesh by noise
    #[command(after_help = "\
Examples:
  terrane displace sphere.obj -o rock.obj
  terrane displace sphere.obj -o rock.obj --set rock.fractal=ridged --amount 0.2 --along vector")]
    Displace(Displace),
    /// Print a recipe as self-contained WGSL for your own shader
    #[command(after_help = "Examples:\n  terrane wgsl mountains --prefix land > land.wgsl")]
    Wgsl(Wgsl),
    /// List the built-in recipes, or print one
    #[command(after_help = "Examples:\n  terrane presets\n  terrane presets volcano > my.toml")]
    Presets {
        /// The preset to print
        name: Option<String>,
    },
    /// Show adapters, limits, and the backend that auto would take
    Info,
    /// Compare what each GPU adapter makes with the CPU, and print a table for a bug report
    Check(Check),
    /// Measure speed on this hardware
    Bench(Bench),
    /// Print a completion script for a shell
    #[command(after_help = "Examples:\n  terrane completions bash > terrane.bash")]
    Completions {
        /// The shell
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Generate {
    /// A recipe file, or a preset's name
    #[arg(default_value = "hills")]
    pub recipe: PathBuf,
    /// The file; the folder for several maps or for tiles; or - for standard output
    #[arg(short, long, value_name = "FILE|DIR|-")]
    pub output: PathBuf,
    #[command(flatten)]
    pub changes: Changes,

    /// Samples across and down. Without --step, W spans the world; H follows its aspect unless given
    #[arg(long, value_name = "W[xH]", value_parser = values::size, allow_hyphen_values = true, help_heading = "Region")]
    pub size: Option<Size>,
    /// The place of the first sample, in world units
    #[arg(long, value_name = "X,Y", value_parser = values::pair, allow_hyphen_values = true, default_value = "0,0", help_heading = "Region")]
    pub origin: [f64; 2],
    /// World units between samples
    #[arg(long, value_name = "S", value_parser = values::number, allow_hyphen_values = true, help_heading = "Region")]
    pub step: Option<f64>,

    /// The file format [default: from the extension]
    #[arg(long, value_parser = Choice::of(Format::ALL).parsed_by(Format::from_extension), help_heading = "Pixels")]
    pub format: Option<Format>,
    /// What each sample shows; several, with commas between them, go into a folder [default: height]
    #[arg(long, value_parser = Choice::of(Map::ALL), value_delimiter = ',', help_heading = "Pixels")]
    pub map: Vec<Map>,
    /// The bits of each channel of a PNG [default: 16 for height and slope, else 8]
    #[arg(long, value_name = "8|16", value_parser = values::bits, help_heading = "Pixels")]
    pub bits: Option<u8>,
    /// How far a glb or obj mesh may lie from any sample, in world units [default: a tenth of the step]
    #[arg(long, value_name = "E", value_parser = values::number, allow_hyphen_values = true, help_heading = "Pixels")]
    pub max_error: Option<f64>,
    /// The values that become 0 and 65535; auto scans the whole map first [default: -1,1]
    #[arg(long, value_name = "MIN,MAX|auto", value_parser = values::range, allow_hyphen_values = true, help_heading = "Pixels")]
    pub range: Option<Range>,
    /// The metres that the range stands for: written in float formats, and used for slopes and --target
    #[arg(long, value_name = "LOW,HIGH", value_parser = values::pair, allow_hyphen_values = true, help_heading = "Pixels")]
    pub heights: Option<[f64; 2]>,
    /// Which way a normal map's green points [default: opengl, or directx for unreal]
    #[arg(long, value_parser = Choice::of(Green::ALL), help_heading = "Pixels")]
    pub green: Option<Green>,
    /// The sun, in degrees clockwise from the top and above the horizon [default: the recipe's, or 315,45]
    #[arg(long, value_name = "AZIMUTH,ELEVATION", value_parser = values::pair, allow_hyphen_values = true, help_heading = "Pixels")]
    pub sun: Option<[f64; 2]>,
    /// Take an engine's format and layout, check the size, and print its import settings. A folder gets a recipe's layers too
    #[arg(long, value_parser = Choice::of(Engine::ALL), help_heading = "Pixels")]
    pub target: Option<Engine>,

    /// Write tiles of N samples a side, overlap included, as DIR/tile_x{col}_y{row}.EXT
    #[arg(long, value_name = "N", value_parser = values::whole::<1>, allow_hyphen_values = true, help_heading = "Tiles")]
    pub split: Option<u32>,
    /// Samples that neighbouring tiles share [default: 0, or what --target or a mesh needs]
    #[arg(long, value_name = "K", value_parser = values::whole::<0>, allow_hyphen_values = true, help_heading = "Tiles")]
    pub overlap: Option<u32>,
    /// Make only the Kth of N shares of the tiles; shards may run at once into one folder
    #[arg(long, value_name = "K/N", value_parser = values::shard, help_heading = "Tiles")]
    pub shard: Option<Shard>,
    /// Keep the tiles that an earlier run finished
    #[arg(long, help_heading = "Tiles")]
    pub resume: bool,

    /// What does the work; auto takes a hardware GPU, else the cpu
    #[arg(long, value_parser = Choice::of(BackendKind::ALL), default_value = "auto", help_heading = "Work")]
    pub backend: BackendKind,
    /// Use the adapter whose name contains NAME; `terrane info` lists them
    #[arg(long, value_name = "NAME", help_heading = "Work")]
    pub adapter: Option<String>,
    /// The most samples a side in one piece of work; it never changes the result
    #[arg(long, value_name = "N", value_parser = values::whole::<1>, allow_hyphen_values = true, help_heading = "Work")]
    pub tile: Option<u32>,
}

#[derive(Args)]
pub struct Preview {
    /// A recipe file, or a preset's name
    #[arg(default_value = "highlands")]
    pub recipe: PathBuf,
    #[command(flatten)]
    pub changes: Changes,
    /// Make and draw the terrain on the adapter whose name contains NAME
    #[arg(long, value_name = "NAME")]
    pub adapter: Option<String>,
    /// Print a line on standard error for each frame, with its time and what it did
    #[arg(long)]
    pub log_frames: bool,
    /// Keep the terrain and its pictures on the window's device even if that is a software one, as tests need
    #[arg(long, hide = true)]
    pub share_device: bool,
}

#[derive(Args)]
pub struct Render {
    /// A recipe file, or a preset's name
    pub recipe: PathBuf,
    /// The picture
    #[arg(short, long, value_name = "FILE.png")]
    pub output: PathBuf,
    #[command(flatten)]
    pub changes: Changes,
    /// Pixels across and down
    #[arg(long, value_name = "W[xH]", value_parser = values::size, allow_hyphen_values = true, default_value = "1920x1080")]
    pub size: Size,
    /// The sun, in degrees clockwise from the top of the map and above the horizon [default: the recipe's, or 315,45]
    #[arg(long, value_name = "AZIMUTH,ELEVATION", value_parser = values::pair, allow_hyphen_values = true)]
    pub sun: Option<[f64; 2]>,
    /// Where the camera stands, in the same way [default: with the sun over its shoulder]
    #[arg(long, value_name = "AZIMUTH,ELEVATION", value_parser = values::pair, allow_hyphen_values = true)]
    pub camera: Option<[f64; 2]>,
    /// The place that it looks at [default: the world's middle]
    #[arg(long, value_name = "X,Y", value_parser = values::pair, allow_hyphen_values = true)]
    pub look_at: Option<[f64; 2]>,
    /// How far it stands from there, in world units [default: so that the world fills the picture]
    #[arg(long, value_name = "D", value_parser = values::number, allow_hyphen_values = true)]
    pub distance: Option<f64>,
    /// Make and draw the terrain on the adapter whose name contains NAME
    #[arg(long, value_name = "NAME")]
    pub adapter: Option<String>,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Sample {
    /// A recipe file, or a preset's name
    pub recipe: PathBuf,
    /// In world units, to the right
    #[arg(value_parser = values::number, allow_hyphen_values = true)]
    pub x: f64,
    /// In world units, downward
    #[arg(value_parser = values::number, allow_hyphen_values = true)]
    pub y: f64,
    /// Added to each node's z
    #[arg(value_parser = values::number, allow_hyphen_values = true, default_value = "0")]
    pub z: f64,
    /// Added to each node's w
    #[arg(value_parser = values::number, allow_hyphen_values = true, default_value = "0")]
    pub w: f64,
    #[command(flatten)]
    pub changes: Changes,
}

#[derive(Args)]
pub struct Displace {
    /// The mesh; its units are world units
    #[arg(value_name = "MESH.obj")]
    pub mesh: PathBuf,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "OUT.obj")]
    pub output: PathBuf,
    /// A recipe file or preset, read at each vertex's x, y and z [default: a 3D perlin node `rock` sized to the mesh]
    #[arg(long)]
    pub recipe: Option<PathBuf>,
    /// The distance that a value of 1 moves a point [default: a third of the mesh's size]
    #[arg(long, value_name = "A", value_parser = values::number, allow_hyphen_values = true)]
    pub amount: Option<f64>,
    /// Which way points move
    #[arg(long, value_parser = Choice::of(Along::ALL), default_value = "normal")]
    pub along: Along,
    /// The mesh's axis that is the recipe's z; y lays a terrain on a ground plane in x and z
    #[arg(long, value_parser = Choice::of(Up::ALL), default_value = "z")]
    pub up: Up,
    #[command(flatten)]
    pub changes: Changes,
}

#[derive(Args)]
pub struct Wgsl {
    /// A recipe file, or a preset's name
    pub recipe: PathBuf,
    /// What every name in the WGSL starts with
    #[arg(long, default_value = "terrane")]
    pub prefix: String,
    #[command(flatten)]
    pub changes: Changes,
}

#[derive(Args)]
pub struct Check {
    /// Check only the adapters whose name contains NAME
    #[arg(long, value_name = "NAME")]
    pub adapter: Option<String>,
}

#[derive(Args)]
pub struct Bench {
    /// Samples a side of each map
    #[arg(long, value_name = "N", value_parser = values::whole::<1>, default_value = "2048")]
    pub size: u32,
    /// Measure only the adapters whose name contains NAME
    #[arg(long, value_name = "NAME")]
    pub adapter: Option<String>,
}

/// Changes to a recipe from the command line.
#[derive(Args, Clone, Debug, Default, PartialEq)]
pub struct Changes {
    /// Replace the recipe's seed
    #[arg(long, value_name = "N", value_parser = values::seed, allow_hyphen_values = true)]
    pub seed: Option<u64>,
    /// Change a key, such as hills.octaves=8 or world.wrap=torus; repeatable
    #[arg(long, value_name = "NODE.KEY=VALUE")]
    pub set: Vec<String>,
}
