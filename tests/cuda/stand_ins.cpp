// Preloaded in place of the CUDA driver and runtime, cuBLAS, cuSOLVER and NCCL, so that the real CUDA
// LibTorch and the real back end run without a GPU. Nothing is computed: a launch is counted, and the device
// reads as zeros. Its memory faults when the host touches it, and a capture refuses what a real one does.
// A graph fails to launch once memory that it gave to cuBLAS or a copy has been freed.
//
// STAND_IN_GPUS sets how many there are, and STAND_IN_SM their architecture. The counts go to stderr at exit.

#include <driver_types.h>
#include <sys/mman.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>
#include <mutex>
#include <set>
#include <string_view>
#include <utility>

namespace {

constexpr size_t kMemory = size_t{64} << 30;
char* const kFirstByte =
    static_cast<char*>(mmap(nullptr, kMemory, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0));
std::atomic<size_t> allocated, replays, captures, reductions, simulations, lessons, inexact;
std::atomic<size_t> launches;    // by the host, for which a graph is one
std::atomic<size_t> operations;  // the same, with a graph's kernels, copies and library calls in its place
std::atomic<size_t> synchronisations;  // a free is one too
std::atomic<void*> capturing;          // the stream
thread_local int device = 0;
thread_local int capture_mode = cudaStreamCaptureModeGlobal;

struct Kernel {
  const char* image;
  std::string_view name;
};
std::map<const void*, Kernel>& kernels() {
  static auto* all = new std::map<const void*, Kernel>;
  return *all;
}

struct Graph {
  size_t operations = 0;
  std::set<const char*> memory;
};
/// Never destroyed, since LibTorch frees memory as the process ends.
struct Heap {
  std::mutex mutex;
  std::map<const char*, const char*, std::greater<>> ends;  // of each live allocation
  Graph captured;
}& heap = *new Heap;

int setting(const char* name, int otherwise) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::atoi(text) : otherwise;
}
int architecture() { return setting("STAND_IN_SM", 80); }

template <class T>
T field(const char* bytes, size_t offset) {
  T value;
  std::memcpy(static_cast<void*>(&value), bytes + offset, sizeof value);
  return value;
}

/// The latest architecture that a fat binary has machine code for and this GPU runs, or 0. PTX does not
/// count.
int best_code(const char* image) {
  int best = 0;
  const char* entry = image + field<uint16_t>(image, 6);
  for (const char* end = entry + field<uint64_t>(image, 8); entry < end;
       entry += field<uint32_t>(entry, 4) + field<uint64_t>(entry, 8)) {
    const int built_for = field<int>(entry, 28);
    if (field<uint16_t>(entry, 0) == 2 && built_for / 10 == architecture() / 10 &&
        built_for <= architecture())
      best = std::max(best, built_for);
  }
  return best;
}

bool on_device(const void* pointer) { return pointer >= kFirstByte && pointer < kFirstByte + kMemory; }
int refuse_in_capture() { return capturing != nullptr ? cudaErrorStreamCaptureUnsupported : cudaSuccess; }
int wait() { return ++synchronisations, refuse_in_capture(); }
int count() {
  if (capturing == nullptr) return ++launches, ++operations, 0;
  const std::scoped_lock lock(heap.mutex);
  return ++heap.captured.operations, 0;
}
/// True if all of it is on the device.
bool use(std::initializer_list<const void*> memory) {
  const std::scoped_lock lock(heap.mutex);
  for (const void* pointer : memory) {
    if (capturing != nullptr && on_device(pointer))
      heap.captured.memory.insert(static_cast<const char*>(pointer));
  }
  return std::ranges::all_of(memory, on_device);
}
void* allocate(size_t bytes) {
  char* memory = kFirstByte + allocated.fetch_add((bytes / 512 + 1) * 512);
  const std::scoped_lock lock(heap.mutex);
  heap.ends[memory] = memory + bytes;
  return memory;
}
int release(const char* memory) {
  const std::scoped_lock lock(heap.mutex);
  return synchronisations += heap.ends.erase(memory), 0;
}
Graph* end_capture() {
  capturing = nullptr;
  return new Graph(std::exchange(heap.captured, {}));
}
int replay(const Graph& graph) {
  ++replays, ++launches, operations += graph.operations;
  const std::scoped_lock lock(heap.mutex);
  const auto is_live = [](const char* pointer) {
    const auto allocation = heap.ends.lower_bound(pointer);
    return allocation != heap.ends.end() && pointer < allocation->second;
  };
  return std::ranges::all_of(graph.memory, is_live) ? refuse_in_capture() : cudaErrorIllegalAddress;
}
/// During a capture, work on another stream would be missing from the graph, unless the caller means that.
int enqueue(void* stream) {
  return stream != capturing && capture_mode != cudaStreamCaptureModeRelaxed ? count() + refuse_in_capture()
                                                                             : count();
}
int launch(const void* kernel, void* stream) {
  const std::string_view name = kernels().at(kernel).name;
  simulations += name.find("advance_clips") != name.npos ? 1 : 0;
  lessons += name.find("take_lessons") != name.npos ? 1 : 0;
  inexact += name.find("Multinomial") != name.npos ? 1 : 0;
  return enqueue(stream);
}
int copy(void* to, const void* from, size_t bytes, void* stream) {
  if (!on_device(to)) std::memset(to, 0, bytes);
  return !use({to, from}) && capturing != nullptr ? refuse_in_capture() : enqueue(stream);
}
template <class T>
int give(T* place, T value) {
  if (place != nullptr) *place = value;
  return 0;
}
int new_handle(void** handle) { return give<void*>(handle, kFirstByte + allocated.fetch_add(512)); }

__attribute__((destructor)) void report() {
  if (launches == 0) return;
  std::fprintf(
      stderr,
      "stand-ins: launches=%zu operations=%zu synchronisations=%zu replays=%zu captures=%zu reductions=%zu "
      "simulations=%zu lessons=%zu inexact=%zu\n",
      launches.load(), operations.load(), synchronisations.load(), replays.load(), captures.load(),
      reductions.load(), simulations.load(), lessons.load(), inexact.load());
}

struct Dimensions {
  unsigned x, y, z;
};
thread_local void* configured_stream = nullptr;

}  // namespace

// Trailing parameters that a stand-in ignores are left out.
// clang-format off
#define IGNORED(name) int name() { return 0; }
#define COUNTED(name) int name() { return count(); }
#define WAITS(name) int name() { return wait(); }
#define MAKES_HANDLE(name) int name(void** handle) { return new_handle(handle); }
extern "C" {
void* __cudaRegisterFatBinary(const char* wrapper) { return field<char*>(wrapper, 8); }
void __cudaRegisterFunction(const char* image, const void* kernel, const char* name) { kernels()[kernel] = {image, name}; }
IGNORED(__cudaRegisterFatBinaryEnd) IGNORED(__cudaUnregisterFatBinary) IGNORED(__cudaRegisterVar)
int __cudaPushCallConfiguration(Dimensions, Dimensions, size_t, void* stream) { return give(&configured_stream, stream); }
int __cudaPopCallConfiguration(void*, void*, void*, void** stream) { return give(stream, configured_stream); }
int __cudaGetKernel(const void** handle, const void* kernel) { return give(handle, kernel); }
int __cudaLaunchKernel(const void* kernel, Dimensions, Dimensions, void**, size_t, void* stream) { return launch(kernel, stream); }
int cudaLaunchKernel(const void* kernel, Dimensions, Dimensions, void**, size_t, void* stream) { return launch(kernel, stream); }
int cudaLaunchKernelExC(const cudaLaunchConfig_t* config, const void* kernel) { return launch(kernel, config->stream); }
int cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void* kernel) {
  const int code = best_code(kernels().at(kernel).image);
  *attributes = {.maxThreadsPerBlock = 1024, .ptxVersion = code, .binaryVersion = code};
  return code > 0 ? cudaSuccess : cudaErrorNoKernelImageForDevice;
}
int cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* blocks) { return give(blocks, 2); }

int cudaGetDeviceCount(int* gpus) { return give(gpus, setting("STAND_IN_GPUS", 1)); }
int cudaGetDevice(int* index) { return give(index, device); }
int cudaSetDevice(int index) { return give(&device, index); }
int cudaDriverGetVersion(int* version) { return give(version, 13000); }
int cudaGetDeviceProperties(cudaDeviceProp* gpu, int index) {
  *gpu = {.name = "stand-in", .totalGlobalMem = kMemory, .sharedMemPerBlock = 49152, .regsPerBlock = 65536, .warpSize = 32,
          .maxThreadsPerBlock = 1024, .maxThreadsDim = {1024, 1024, 64}, .maxGridSize = {INT32_MAX, 65535, 65535},
          .major = architecture() / 10, .minor = architecture() % 10, .multiProcessorCount = 8, .pciBusID = index,
          .maxThreadsPerMultiProcessor = 2048, .sharedMemPerBlockOptin = 49152, .maxBlocksPerMultiProcessor = 32};
  return 0;
}
int cudaDeviceGetAttribute(int* value, cudaDeviceAttr which) {
  return give(value, which == cudaDevAttrMultiProcessorCount ? 8 : which == cudaDevAttrMaxGridDimX ? INT32_MAX : 49152);
}
int cudaDeviceGetStreamPriorityRange(int* least, int* greatest) { return give(least, 0) + give(greatest, -5); }
int cuDevicePrimaryCtxGetState(int, unsigned*, int* active) { return give(active, 1); }
MAKES_HANDLE(cuCtxGetCurrent) MAKES_HANDLE(cudaStreamCreateWithPriority) MAKES_HANDLE(cudaStreamCreateWithFlags) MAKES_HANDLE(cudaEventCreateWithFlags)
IGNORED(cudaGetLastError) IGNORED(cudaPeekAtLastError) IGNORED(cudaFuncSetAttribute) IGNORED(cudaStreamDestroy)
IGNORED(cudaEventRecord) IGNORED(cudaEventRecordWithFlags) IGNORED(cudaEventDestroy) IGNORED(cudaStreamWaitEvent)
WAITS(cudaDeviceSynchronize) WAITS(cudaEventSynchronize) WAITS(cudaEventQuery)
int cudaStreamSynchronize(void* stream) { return stream != capturing && capture_mode == cudaStreamCaptureModeRelaxed ? (++synchronisations, 0) : wait(); }
int cudaThreadExchangeStreamCaptureMode(int* mode) { return give(mode, std::exchange(capture_mode, *mode)); }

int cudaMalloc(void** memory, size_t bytes) { return give(memory, allocate(bytes)); }
int cudaFree(const char* memory) { return release(memory); }
int cudaHostAlloc(void** memory, size_t bytes) { return posix_memalign(memory, 512, bytes); }
int cudaFreeHost(void* memory) { return std::free(memory), wait(); }
int cudaMemcpyAsync(void* to, const void* from, size_t bytes, int, void* stream) { return copy(to, from, bytes, stream); }
int cudaMemsetAsync(void*, int, size_t, void* stream) { return enqueue(stream); }

int cudaStreamBeginCapture(void* stream) { return ++captures, capturing.exchange(stream) != nullptr ? wait() : 0; }
int cudaStreamEndCapture(void*, Graph** graph) { return give(graph, end_capture()); }
int cudaStreamIsCapturing(void* stream, int* status) { return give(status, stream != nullptr && stream == capturing ? 1 : 0); }
int cudaStreamGetCaptureInfo(void* stream, int* status, uint64_t* id, void** graph) {
  return cudaStreamIsCapturing(stream, status) + give<uint64_t>(id, captures) + new_handle(graph);
}
int cudaGraphGetNodes(void*, void*, size_t* nodes) { return give<size_t>(nodes, 1); }
int cudaGraphInstantiateWithFlags(Graph** runnable, Graph* graph) { return give(runnable, graph); }
int cudaGraphLaunch(const Graph* graph) { return replay(*graph); }
int cudaGraphExecDestroy(const Graph* graph) { return delete graph, 0; }
IGNORED(cudaGraphDestroy)

int cublasSetMathMode(void*, int mode) {
  const char* allowed = std::getenv("NVIDIA_TF32_OVERRIDE");
  return inexact += mode == 3 || (allowed != nullptr && *allowed != '0') ? 1 : 0, 0;  // 3 is TF32
}
int cublasSgemm_v2(void*, int, int, int, int, int, void*, void* a, int, void* b, int, void*, void* c) {
  return use({a, b, c}) ? count() : 7;  // an invalid value
}
int cublasSetWorkspace_v2(void*, void* workspace) { return use({workspace}), 0; }
int cublasLtMatmulAlgoGetHeuristic(void*, void*, void*, void*, void*, void*, void*, int, void*, int* found) { return give(found, 1); }
MAKES_HANDLE(cublasCreate_v2) MAKES_HANDLE(cublasLtCreate) IGNORED(cublasDestroy_v2) IGNORED(cublasSetStream_v2)
IGNORED(cublasGetPointerMode_v2) IGNORED(cublasSetPointerMode_v2) COUNTED(cublasLtMatmul) COUNTED(cublasDgemm_v2) COUNTED(cublasSdot_v2)
COUNTED(cublasSgemv_v2) COUNTED(cublasSgemmStridedBatched)

// cuSOLVER may wait for the device, so a capture refuses it.
MAKES_HANDLE(cusolverDnCreate) MAKES_HANDLE(cusolverDnCreateParams) IGNORED(cusolverDnDestroy) IGNORED(cusolverDnDestroyParams) IGNORED(cusolverDnSetStream)
int cusolverDnXgeqrf() { return count() + wait(); }
int cusolverDnSorgqr() { return count() + wait(); }
int cusolverDnXgeqrf_bufferSize(void*, void*, int64_t, int64_t, int, void*, int64_t, int, void*, int, size_t* here, size_t* there) {
  return give<size_t>(here, 4) + give<size_t>(there, 4);
}
int cusolverDnSorgqr_bufferSize(void*, int, int, int, void*, int, void*, int* size) { return give(size, 4); }

MAKES_HANDLE(ncclCommInitRank) IGNORED(ncclGetUniqueId) IGNORED(ncclCommAbort)
int ncclAllReduce(void* from, void* to, size_t, int, int, void*, void* stream) {
  return ++reductions, use({from, to}) ? enqueue(stream) : 4;  // an invalid argument
}
}
// clang-format on
