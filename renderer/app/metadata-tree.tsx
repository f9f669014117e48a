import { type ReactElement, useDeferredValue, useMemo, useState } from 'react';
import type { MetadataNode } from '../../common/app/picture.ts';

/** The nodes that match, whole, and the way down to them. */
function matching(nodes: MetadataNode[], query: string): MetadataNode[] {
  return nodes.flatMap((node) => {
    if (`${node.name} ${node.value ?? ''}`.toLowerCase().includes(query)) return [node];
    const children = matching(node.children ?? [], query);
    return children.length > 0 ? [{ ...node, children }] : [];
  });
}

function Branch({ nodes, isOpen }: { nodes: MetadataNode[]; isOpen: boolean }): ReactElement {
  return (
    <ul>
      {nodes.map(({ name, value, children }, index) => (
        <li key={`${name} ${index}`}>
          {children ? (
            <details open={isOpen}>
              <summary>{value ? `${name}: ${value}` : name}</summary>
              <Branch nodes={children} isOpen={isOpen} />
            </details>
          ) : (
            <div className="leaf">
              <bdi>{name}</bdi>
              <bdi>{value}</bdi>
            </div>
          )}
        </li>
      ))}
    </ul>
  );
}

export function MetadataTree({ nodes }: { nodes: MetadataNode[] }): ReactElement {
  const [typed, setTyped] = useState('');
  const query = useDeferredValue(typed.trim().toLowerCase());
  const shown = useMemo(() => matching(nodes, query), [nodes, query]);
  if (nodes.length === 0) return <p className="quiet">This picture has no metadata.</p>;
  return (
    <div className="tree">
      <input
        type="search"
        aria-label="Search the metadata"
        placeholder="Search the metadata"
        value={typed}
        onChange={({ target }) => setTyped(target.value)}
      />
      {shown.length > 0 ? (
        <Branch key={query} nodes={shown} isOpen={query !== ''} />
      ) : (
        <p className="quiet">Nothing matches.</p>
      )}
    </div>
  );
}
