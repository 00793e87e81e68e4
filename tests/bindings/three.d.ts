// Debian's three.js has no declarations, so the names that the module and its example use are left untyped.

declare module "three" {
  // biome-ignore lint/suspicious/noExplicitAny: as above
  type Untyped = any;
  export interface Object3D {
    traverse(visit: (node: Object3D) => void): void;
    [member: string]: Untyped;
  }
  export type Mesh = Object3D;
  export const AnimationMixer: Untyped, Box3: Untyped, Color: Untyped, DirectionalLight: Untyped;
  export const HemisphereLight: Untyped, PerspectiveCamera: Untyped, Quaternion: Untyped;
  export const Scene: Untyped, Vector3: Untyped, WebGLRenderer: Untyped;
}

declare module "three/addons/loaders/GLTFLoader.js" {
  export type GLTF = {
    scene: import("three").Object3D;
    animations: { name: string; tracks: { name: string }[] }[];
  };
  export class GLTFLoader {
    load(url: string, done: (gltf: GLTF) => void, progress: undefined, fail: (error: unknown) => void): void;
  }
}
