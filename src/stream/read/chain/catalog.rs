//! A [`Catalog`] is the [`Locator`] for a file that may be compressed, or for a folder.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::contents::{MIN_CACHE_LEN, Reading};
use super::folder::{Folder, MAX_CHAIN_LEN, Route};
use super::link::Link;
use crate::base::buffer::can_allocate;
use crate::base::pipeline::lock;
use crate::error::{Error, OldFileId, Result};
use crate::reference::far::{Contents, Damage, Locator, OldVersion, Resources};

/// Each miss of a read at random decodes a whole block. So the cache for those may have a quarter of
/// the memory, up to this.
const MAX_CACHE_LEN: usize = 1 << 30;
const CACHE_SHARE_ONE_IN: u64 = 4;

pub struct Catalog {
    /// The file that was named, or `None` if a folder was.
    named: Option<NamedFile>,
    folder: PathBuf,
    state: Mutex<State>,
}

struct NamedFile {
    path: PathBuf,
    /// Its own bytes.
    raw: OldVersion,
    /// `None` if it is no `.huf` file.
    link: Option<Arc<Link>>,
}

#[derive(Default)]
struct State {
    /// It is listed when it is first needed.
    folder: Option<Folder>,
    /// The patch that is about to be read, if that is known.
    expected: Option<Arc<Link>>,
    /// The version that was handed out last. It may hold much memory, so no other is kept.
    latest: Option<Latest>,
}

struct Latest {
    /// `None` for the version to make a patch from.
    id: Option<OldFileId>,
    is_intact: bool,
    version: OldVersion,
}

impl Catalog {
    pub fn for_folder(folder: PathBuf) -> Self {
        Self { named: None, folder, state: Mutex::default() }
    }

    pub fn for_file(file: File, path: PathBuf) -> Result<Self> {
        let raw =
            OldVersion::new(Contents::of_file(file.try_clone().map_err(Error::ReadOldFile)?)?);
        let link = Link::read(&file, path.clone())?.map(|link| Arc::new(link.keeping_open(file)));
        // A link such as `latest.huf` may lead into the folder that has the chain.
        let real_path = if path.is_symlink() { fs::canonicalize(&path).ok() } else { None };
        let folder = real_path.as_ref().unwrap_or(&path).parent().unwrap_or(Path::new(""));
        let catalog = Self::for_folder(folder.to_owned());
        Ok(Self { named: Some(NamedFile { path, raw, link }), ..catalog })
    }

    fn route_to(
        &self,
        state: &mut State,
        id: OldFileId,
        damage: Damage,
        threads: usize,
    ) -> Result<Route> {
        match &self.named {
            None => self.search(state, Route::default(), id, damage, threads),
            Some(NamedFile { path, raw, .. }) if raw.has_id(id, threads)? => {
                Ok(Route { links: Vec::new(), plain: Some((path.clone(), raw.clone())) })
            }
            Some(NamedFile { link: Some(link), .. })
                if link.id == Some(id) || link.may_have_held(id) =>
            {
                self.continue_from(state, link, damage, threads)
            }
            Some(_) => Err(Error::WrongOldFile(id)),
        }
    }

    /// The chain that starts with this link.
    fn continue_from(
        &self,
        state: &mut State,
        link: &Arc<Link>,
        damage: Damage,
        threads: usize,
    ) -> Result<Route> {
        if link.id.is_none() && damage == Damage::Refused {
            return Err(link.header_error());
        }
        let route = Route::default().with(link);
        match link.old {
            Some(old) => self.search(state, route, old, damage, threads),
            None => Ok(route),
        }
    }

    fn search(
        &self,
        state: &mut State,
        start: Route,
        id: OldFileId,
        damage: Damage,
        threads: usize,
    ) -> Result<Route> {
        let folder = match &mut state.folder {
            Some(folder) => folder,
            unlisted => unlisted.insert(Folder::list(&self.folder).map_err(Error::ReadOldFile)?),
        };
        folder.search(&start, id, damage, threads)
    }

    fn route_for_writing(&self, state: &mut State) -> Result<Route> {
        let Some(NamedFile { path, raw, link }) = &self.named else {
            return Err(Error::ReadOldFile(io::ErrorKind::IsADirectory.into()));
        };
        match link {
            Some(link) => self.continue_from(state, link, Damage::Refused, 1),
            None => Ok(Route { links: Vec::new(), plain: Some((path.clone(), raw.clone())) }),
        }
    }
}

impl Locator for Catalog {
    fn for_writing(&self, resources: Resources) -> Result<OldVersion> {
        let mut state = lock(&self.state);
        if let Some(Latest { id: None, version, .. }) = &state.latest {
            return Ok(version.clone());
        }
        let route = self.route_for_writing(&mut state)?;
        // The new patch could be read, but would be of no use as the next one's old file.
        if route.links.len() >= MAX_CHAIN_LEN {
            return Err(Error::ChainTooLong(MAX_CHAIN_LEN));
        }
        let len = route.links.first().map_or(0, |link| link.known_len());
        let version = route.into_version(len, at_random(resources), resources.threads);
        state.latest = Some(Latest { id: None, is_intact: true, version: version.clone() });
        Ok(version)
    }

    fn find(&self, id: OldFileId, damage: Damage, resources: Resources) -> Result<OldVersion> {
        let mut state = lock(&self.state);
        if let Some(latest) = &state.latest
            && latest.id == Some(id)
            && (latest.is_intact || damage == Damage::Tolerated)
        {
            return Ok(latest.version.clone());
        }
        let route = self.route_to(&mut state, id, damage, resources.threads)?;
        let is_intact = route.links.iter().all(|link| link.id.is_some());
        let reading = match &state.expected {
            Some(patch) if patch.old == Some(id) => Reading::ByPatch(Arc::clone(patch)),
            _ => at_random(resources),
        };
        let version = route.into_version(id.len, reading, resources.threads);
        state.latest = Some(Latest { id: Some(id), is_intact, version: version.clone() });
        Ok(version)
    }

    fn prepare_for(&self, patch: File) {
        let is_plain = self.named.as_ref().is_some_and(|named| named.link.is_none());
        if is_plain {
            return;
        }
        let link = Link::read(&patch, PathBuf::new()).ok().flatten();
        let mut state = lock(&self.state);
        state.expected = link.map(|link| Arc::new(link.keeping_open(patch)));
        state.latest = None;
    }

    fn verify(&self) -> Result<()> {
        let latest = lock(&self.state).latest.as_ref().map(|latest| latest.version.clone());
        latest.map_or(Ok(()), |version| version.verify())
    }

    fn paths(&self, id: Option<OldFileId>) -> Result<Vec<PathBuf>> {
        let mut state = lock(&self.state);
        let route = match id {
            Some(id) => self.route_to(&mut state, id, Damage::Tolerated, 1)?,
            None => self.route_for_writing(&mut state)?,
        };
        let links = route.links.iter().map(|link| link.path.clone());
        Ok(links.chain(route.plain.map(|(path, _)| path)).collect())
    }
}

fn at_random(resources: Resources) -> Reading {
    let share = resources.max_memory / CACHE_SHARE_ONE_IN;
    let mut max_cache_len = share.clamp(MIN_CACHE_LEN as u64, MAX_CACHE_LEN as u64) as usize;
    while max_cache_len >= 2 * MIN_CACHE_LEN && !can_allocate(2 * max_cache_len) {
        max_cache_len /= 2;
    }
    Reading::AtRandom { max_cache_len }
}
