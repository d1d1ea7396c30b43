// Makes a local folder behave as shared file systems do. It is loaded by LD_PRELOAD.
//   DISK=local_locks  locks hold on one node only, as with Lustre's localflock or NFS's local_lock
//   DISK=nfs          an exclusive lock needs a file that is open for writing
//   DISK=no_sync      a full flush is not supported, as on an SMB share from macOS
//   DISK=bare         it has no locks, flushes or hard links at all, as on a mounted object store
//   DISK=bad_sync     a flush reports that data was lost
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

static int is(const char *kind) { return getenv("DISK") && !strcmp(getenv("DISK"), kind); }
static int fail(int code) { return errno = code, -1; }

int flock(int file, int operation) {
    if (is("local_locks")) return 0;
    if (is("bare")) return fail(ENOSYS);
    if (is("nfs") && (operation & LOCK_EX) && (fcntl(file, F_GETFL) & O_ACCMODE) == O_RDONLY) return fail(EBADF);
    return ((int (*)(int, int))dlsym(RTLD_NEXT, "flock"))(file, operation);
}
static int sync_with(const char *name, int file) {
    if (is("no_sync")) return fail(ENOTSUP);
    if (is("bare")) return fail(EINVAL);
    if (is("bad_sync")) return fail(EIO);
    return ((int (*)(int))dlsym(RTLD_NEXT, name))(file);
}
int fdatasync(int file) { return sync_with("fdatasync", file); }
int fsync(int file) { return sync_with("fsync", file); }
int linkat(int from_folder, const char *from, int to_folder, const char *to, int flags) {
    if (is("bare")) return fail(EPERM);
    return ((int (*)(int, const char *, int, const char *, int))dlsym(RTLD_NEXT, "linkat"))(from_folder, from, to_folder, to, flags);
}
