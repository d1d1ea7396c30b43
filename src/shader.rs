//! The files of `shaders/`, and linking them into one WGSL module.
//!
//! WGSL has no imports, so a file names each file that it needs in a comment: `// import core/hash`.
//!
//! A file that contains the word `NOISE` is a template. It is linked once for each noise in use, with that noise's name
//! in place of the word.

const IMPORT: &str = "// import ";
const NOISE_PLACEHOLDER: &str = "NOISE";

/// The file `shaders/NAME.wgsl`. A wrong name fails to compile.
macro_rules! shader {
    ($name:literal) => {
        $crate::shader::Shader {
            name: $name,
            source: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $name, ".wgsl")),
        }
    };
}
pub(crate) use shader;

/// Every file of `shaders/`, as `build.rs` found them.
static ALL: &[Shader] = include!(concat!(env!("OUT_DIR"), "/shaders.rs"));

/// One file of `shaders/`.
#[derive(Clone, Copy)]
pub(crate) struct Shader {
    pub name: &'static str,
    pub source: &'static str,
}

impl Shader {
    fn named(name: &str) -> Self {
        let found = ALL.iter().find(|shader| shader.name == name);
        *found.unwrap_or_else(|| panic!("there is no file shaders/{name}.wgsl"))
    }

    /// The files that its opening comments name.
    fn imports(self) -> impl Iterator<Item = Self> {
        let header = self.source.lines().take_while(|line| line.is_empty() || line.starts_with("//"));
        header.filter_map(|line| line.strip_prefix(IMPORT)).map(Self::named)
    }

    /// Its text, after that of every file that it needs.
    pub fn linked(self) -> String {
        let mut module = Module::default();
        module.add(self);
        module.into_wgsl()
    }
}

impl std::fmt::Debug for Shader {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.name)
    }
}

/// A WGSL module that is being put together. Each file goes in once, after the files that it imports.
#[derive(Default)]
pub(crate) struct Module {
    wgsl: String,
    /// The name of each file that is in, and for a template the noise that it was made for.
    linked: Vec<(&'static str, Option<&'static str>)>,
}

impl Module {
    pub fn add(&mut self, shader: Shader) {
        self.link(shader, None);
    }

    /// Adds a file, and makes each template among it and its imports for this noise.
    pub fn add_for_noise(&mut self, shader: Shader, noise: &'static str) {
        self.link(shader, Some(noise));
    }

    /// Adds code that the host has written.
    pub fn add_generated(&mut self, wgsl: &str) {
        self.wgsl += wgsl;
    }

    /// Adds a copy of a file with one word replaced. Unlike the other files, it may be added many times.
    pub fn add_replacing(&mut self, shader: Shader, placeholder: &str, replacement: &str) {
        for import in shader.imports() {
            self.add(import);
        }
        self.wgsl += &shader.source.replace(placeholder, replacement);
        self.wgsl.push('\n');
    }

    pub fn into_wgsl(self) -> String {
        self.wgsl
    }

    fn link(&mut self, shader: Shader, noise: Option<&'static str>) {
        let made_for = noise.filter(|_| shader.source.contains(NOISE_PLACEHOLDER));
        if self.linked.contains(&(shader.name, made_for)) {
            return;
        }
        self.linked.push((shader.name, made_for));
        for import in shader.imports() {
            self.link(import, noise);
        }
        match made_for {
            Some(noise) => self.wgsl += &shader.source.replace(NOISE_PLACEHOLDER, noise),
            None => self.wgsl += shader.source,
        }
        self.wgsl.push('\n');
    }
}

/// The file `shaders/NAME.wgsl` with all that it imports, for terrane's own renderer.
///
/// # Panics
///
/// If there is no such file.
#[doc(hidden)]
pub fn linked_shader(name: &str) -> String {
    Shader::named(name).linked()
}

#[cfg(test)]
mod tests;
