using System.Collections.Generic;
using System.Linq;
using UnityEngine;

namespace Lissom {

/// <summary>
/// Finds a model's joints in a character. Importers drop or replace a name's punctuation, or leave out a
/// namespace, and a mesh may have a joint's name.
/// </summary>
public sealed class NodeFinder {
  readonly ILookup<string, Transform> byName, byLetters;

  public NodeFinder(IEnumerable<Transform> nodes) {
    Transform[] meshesLast = nodes.OrderBy(node => node.GetComponent<Renderer>() != null).ToArray();
    byName = meshesLast.ToLookup(node => node.name);
    byLetters = meshesLast.Where(node => Letters(node.name) != "").ToLookup(node => Letters(node.name));
  }

  /// <summary>Null if there is none.</summary>
  public Transform Find(string joint) {
    string bare = joint.Substring(joint.LastIndexOfAny(new[] { ':', '|' }) + 1);
    return byName[joint].Concat(byLetters[Letters(joint)]).Concat(byLetters[Letters(bare)]).FirstOrDefault();
  }

  static string Letters(string name) => new string(name.Where(char.IsLetterOrDigit).ToArray());
}

}
