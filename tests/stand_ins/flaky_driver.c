// A Vulkan driver that is lavapipe until it fails as real ones do.
//   LOSE_AT=N        the device is lost during the Nth wait, as after a GPU reset
//   FAIL_PIPELINE=N  the Nth compute pipeline and all later ones do not compile
//   FAIL_PIPELINE_ONLY=N  the same for the Nth alone
//   KILL_AT=N        the Nth dispatch and the rest of its submission do nothing, as under Metal's watchdog
//   FULL_AT=N        the Nth buffer and all later ones find no memory
//   MISCOMPILE=N     the Nth shader and all later ones compile without a word, but each float constant is 1% too large
//   MISCOMPILE_ONLY=N  the same for the Nth alone
//   SLOW_COMPILE=1   compiling a pipeline never ends
//   HARDWARE=1       it calls itself a discrete GPU
#include <dlfcn.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { DISCRETE_GPU = 2, OUT_OF_MEMORY = -2, DEVICE_LOST = -4, UNKNOWN_ERROR = -13 };
// SPIR-V starts with a header of five words. An instruction's first word holds its length and its opcode.
enum { HEADER_WORDS = 5, OP_TYPE_FLOAT = 22, OP_CONSTANT = 43 };
typedef struct { int type; const void *next; uint32_t flags; size_t bytes; uint32_t *words; } ShaderInfo;
typedef void *(*Lookup)(void *, const char *);

static Lookup real_device_lookup;
static int (*real_wait)(void *, const void *, uint64_t);
static int (*real_submit)(void *, uint32_t, const void *, uint64_t);
static int (*real_counter)(void *, uint64_t, uint64_t *);
static int (*real_compile)(void *, uint64_t, uint32_t, const void *, const void *, void *);
static void (*real_dispatch)(void *, uint32_t, uint32_t, uint32_t);
static int (*real_buffer)(void *, const void *, const void *, void *);
static void (*real_properties)(void *, uint32_t *);
static int (*real_shader)(void *, const ShaderInfo *, const void *, void *);
static _Atomic int shaders, waits, pipelines, dispatches, buffers, lost;
static _Thread_local int killed;

static void *lavapipe(const char *name) { return dlsym(dlopen("libvulkan_lvp.so", RTLD_NOW), name); }
static int reached(const char *variable, int count) { return getenv(variable) && count >= atoi(getenv(variable)); }
static int is_exactly(const char *variable, int count) { return getenv(variable) && count == atoi(getenv(variable)); }

static int wait_for(void *device, const void *info, uint64_t timeout) {
    int result = real_wait(device, info, timeout);
    lost |= reached("LOSE_AT", ++waits);
    return lost ? DEVICE_LOST : result;
}
static int submit(void *queue, uint32_t count, const void *info, uint64_t fence) {
    killed = 0;
    return lost ? DEVICE_LOST : real_submit(queue, count, info, fence);
}
static int counter(void *device, uint64_t semaphore, uint64_t *value) {
    return lost ? DEVICE_LOST : real_counter(device, semaphore, value);
}
static int compile(void *device, uint64_t cache, uint32_t count, const void *info, const void *allocator, void *made) {
    while (getenv("SLOW_COMPILE")) sleep(1);
    int number = ++pipelines;
    if (is_exactly("FAIL_PIPELINE_ONLY", number)) {
        // A new instance loads this driver afresh, and it would then count from the start.
        unsetenv("FAIL_PIPELINE_ONLY");
        return UNKNOWN_ERROR;
    }
    if (reached("FAIL_PIPELINE", number)) return UNKNOWN_ERROR;
    return real_compile(device, cache, count, info, allocator, made);
}

static void enlarge_floats(uint32_t *words, size_t count) {
    uint32_t float_type = 0;
    for (uint32_t *instruction = words + HEADER_WORDS; instruction < words + count; instruction += *instruction >> 16) {
        uint16_t opcode = *instruction;
        if (opcode == OP_TYPE_FLOAT) float_type = instruction[1];
        if (opcode == OP_CONSTANT && instruction[1] == float_type) *(float *)(instruction + 3) *= 1.01f;
    }
}
static int shader(void *device, const ShaderInfo *info, const void *allocator, void *made) {
    int number = ++shaders;
    ShaderInfo copy = *info;
    copy.words = memcpy(malloc(info->bytes), info->words, info->bytes);
    if (is_exactly("MISCOMPILE_ONLY", number) || reached("MISCOMPILE", number)) enlarge_floats(copy.words, info->bytes / sizeof(uint32_t));
    int result = real_shader(device, &copy, allocator, made);
    free(copy.words);
    return result;
}

static void dispatch(void *commands, uint32_t x, uint32_t y, uint32_t z) {
    killed |= getenv("KILL_AT") && ++dispatches == atoi(getenv("KILL_AT"));
    if (!killed) real_dispatch(commands, x, y, z);
}
static int buffer(void *device, const void *info, const void *allocator, void *made) {
    return reached("FULL_AT", ++buffers) ? OUT_OF_MEMORY : real_buffer(device, info, allocator, made);
}
// The device's type is the fifth word of its properties.
static void properties(void *device, uint32_t *words) {
    real_properties(device, words);
    if (getenv("HARDWARE")) words[4] = DISCRETE_GPU;
}

static void *device_lookup(void *device, const char *name) {
    void *real = real_device_lookup(device, name);
    if (real && strstr(name, "vkWaitSemaphores")) return real_wait = real, wait_for;
    if (real && !strcmp(name, "vkQueueSubmit")) return real_submit = real, submit;
    if (real && strstr(name, "vkGetSemaphoreCounterValue")) return real_counter = real, counter;
    if (real && !strcmp(name, "vkCreateComputePipelines")) return real_compile = real, compile;
    if (real && !strcmp(name, "vkCreateShaderModule")) return real_shader = real, shader;
    if (real && !strcmp(name, "vkCmdDispatch")) return real_dispatch = real, dispatch;
    if (real && !strcmp(name, "vkCreateBuffer")) return real_buffer = real, buffer;
    return real;
}

void *vk_icdGetInstanceProcAddr(void *instance, const char *name) {
    void *real = ((Lookup)lavapipe("vk_icdGetInstanceProcAddr"))(instance, name);
    if (real && !strcmp(name, "vkGetDeviceProcAddr")) return real_device_lookup = real, device_lookup;
    if (real && !strcmp(name, "vkGetPhysicalDeviceProperties")) return real_properties = real, properties;
    return real;
}
void *vk_icdGetPhysicalDeviceProcAddr(void *instance, const char *name) {
    return ((Lookup)lavapipe("vk_icdGetPhysicalDeviceProcAddr"))(instance, name);
}
int vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version) {
    return ((int (*)(uint32_t *))lavapipe("vk_icdNegotiateLoaderICDInterfaceVersion"))(version);
}
